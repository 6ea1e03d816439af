// Changes to a Restart TLV (RFC 8706 3.2). A hello affects only one adjacency, so a correct router keeps serving the
// witness.
#include "testcases/isis/malformed/mutation.hpp"

#include "script/story.hpp"
#include "testcases/sweep/dice.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

using namespace wire::isis;
using sweep::counted;
using sweep::Dice;

/// Each changes one layer, and returns what it did, to follow "with".
template <class Layer>
using Mutation = std::string (*)(Layer&, Dice&);

constexpr std::uint16_t usual_time = 60;

std::pair<const char*, Restart> any_valid(Dice& dice, SystemId dut)
{
    return dice.one_of<std::pair<const char*, Restart>>(
        {{"a normal Restart TLV", {}},
         {"an RR", {.rr = true}},
         {"an SA", {.sa = true}},
         {"an RR with SA", {.rr = true, .sa = true}},
         {"a PR", {.pr = true, .remaining_time = usual_time}},
         {"an RA", {.ra = true, .remaining_time = usual_time, .neighbor = dut}},
         {"a PA", {.pa = true, .remaining_time = usual_time, .neighbor = dut}}});
}

std::string other_flags(Restart& restart, Dice& dice)
{
    Restart changed = Restart::from_flags(static_cast<std::uint8_t>(restart.flags() ^ dice.between(1, 31)));
    changed.remaining_time = restart.remaining_time;
    changed.neighbor = restart.neighbor;
    restart = changed;
    return fmt::format("the flags changed to {:#04x}", restart.flags());
}

std::string reserved_bits(Restart& restart, Dice& dice)
{
    restart.reserved = static_cast<std::uint8_t>(dice.between(1, 7));
    return fmt::format("the reserved bits set to {:03b}", restart.reserved);
}

std::string extreme_time(Restart& restart, Dice& dice)
{
    restart.remaining_time = dice.one_of<std::uint16_t>({0, 1, 0xff, 0x100, 0x7fff, 0x8000, 0xffff});
    return fmt::format("a Remaining Time of {} s", *restart.remaining_time);
}

std::string foreign_system(Restart& restart, Dice& dice)
{
    SystemId id;
    id.octets.fill(dice.one_of<std::uint8_t>({0, 0x55, 0xff}));
    restart.remaining_time = restart.remaining_time.value_or(usual_time);
    restart.neighbor = id;
    return "the system ID " + id.str();
}

std::string resized_value(Tlv& tlv, Dice& dice)
{
    // No valid Restart TLV has any of these lengths.
    tlv.value.resize(dice.one_of<std::size_t>({0, 2, 4, 8, 10, 11, 127, 128, max_tlv_value}), 0xff);
    return "a value of " + counted(tlv.value.size(), "octet");
}

std::string false_length(Tlv& tlv, Dice& dice)
{
    const auto error = dice.one_of<std::size_t>({1, 2, 8, 128, 254, 255});
    tlv.length = static_cast<std::uint8_t>(tlv.value.size() + error);
    return fmt::format("a wrong Length field of {}", *tlv.length);
}

// The hello's last TLV is the Restart TLV as each of the next two begins.

std::string repeated_tlv(Pdu& hello, Dice& dice)
{
    const Tlv tlv = hello.tlvs.back();
    constexpr std::size_t room = 600;
    const std::size_t copies = std::min(dice.one_of<std::size_t>({1, 2, 50}), room / (tlv.value.size() + 2));
    hello.tlvs.insert(hello.tlvs.end(), copies, tlv);
    return fmt::format("{} copies of the TLV", copies + 1);
}

std::string moved_tlv(Pdu& hello, Dice& /*dice*/)
{
    std::ranges::rotate(hello.tlvs, hello.tlvs.end() - 1);
    return "the TLV placed first";
}

std::string second_tlv(Pdu& hello, Dice& dice)
{
    const auto [name, restart] = any_valid(dice, std::get<Hello>(hello.fixed).source);
    hello.tlvs.push_back(to_tlv(restart));
    return fmt::format("{} in an additional TLV", name);
}

std::string padding_behind(Pdu& hello, Dice& dice)
{
    hello.tlvs.push_back({padding_code, wire::Bytes(dice.one_of<std::size_t>({0, 1, max_tlv_value}), Restart::code)});
    return counted(hello.tlvs.back().value.size(), "octet") + " of nonzero padding";
}

std::string extreme_holding_time(Pdu& hello, Dice& dice)
{
    std::uint16_t& time = std::get<Hello>(hello.fixed).holding_time;
    time = dice.one_of<std::uint16_t>({0, 1, 0x7fff, 0x8000, 0xffff});
    return fmt::format("a holding time of {} s", time);
}

// In the order in which they apply.
constexpr std::array<Mutation<Restart>, 4> of_fields{other_flags, reserved_bits, extreme_time, foreign_system};
constexpr std::array<Mutation<Tlv>, 2> of_tlv{resized_value, false_length};
constexpr std::array<Mutation<Pdu>, 5> of_hello{repeated_tlv, moved_tlv, second_tlv, padding_behind,
                                                extreme_holding_time};

} // namespace

MutatedHello mutate(std::uint32_t seed, Pdu hello, SystemId dut)
{
    Dice dice(seed);
    const std::vector<std::size_t> chosen = dice.few_of(of_fields.size() + of_tlv.size() + of_hello.size());
    std::vector<std::string> changes;
    std::size_t position = 0;
    const auto apply = [&](const auto& mutations, auto& layer) {
        for (const auto mutation : mutations) {
            if (std::ranges::binary_search(chosen, position++)) {
                changes.push_back(mutation(layer, dice));
            }
        }
    };

    auto [name, restart] = any_valid(dice, dut);
    apply(of_fields, restart);
    Tlv tlv = to_tlv(restart);
    apply(of_tlv, tlv);
    // Without padding, a parser that reads past the TLV reads past the PDU.
    std::erase_if(hello.tlvs, [](const Tlv& each) { return each.code == Restart::code || each.code == padding_code; });
    hello.tlvs.push_back(tlv);
    apply(of_hello, hello);
    return {std::move(hello), fmt::format("{} with {}", name, script::in_prose(changes))};
}

} // namespace gracecheck::testcases::isis
