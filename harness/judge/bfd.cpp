#include "judge/bfd.hpp"

#include "judge/field_id.hpp"

namespace gracecheck::judge::bfd {

Pattern any_packet(wire::LinkId link)
{
    return {.description = "a BFD packet", .matches = [=](const Record& each) {
                return each.link == link && each.frame.as<wire::BfdDatagram>() != nullptr;
            }};
}

Pattern packet(wire::LinkId link, bool is_up)
{
    const auto state_in = [](const Record& each) { return each.frame.as<wire::BfdDatagram>()->packet.state; };
    return {.description = is_up ? "a BFD packet in state Up" : "a BFD packet in a state other than Up",
            .matches =
                [=, is_bfd = any_packet(link).matches](const Record& each) {
                    return is_bfd(each) && (state_in(each) == wire::bfd::State::up) == is_up;
                },
            .subject =
                [=](const Record& each) {
                    return about(PacketType::bfd)
                        .has(FieldId::bfd_state, name_of(state_in(each)))
                        .expecting(is_up ? "Down" : "Up");
                }};
}

} // namespace gracecheck::judge::bfd
