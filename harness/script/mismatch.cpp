#include "script/mismatch.hpp"

#include "judge/launch.hpp"

#include <fmt/core.h>

#include <utility>

namespace gracecheck::script {
namespace {

using judge::Record;
using judge::Sender;

/// Compares the DUT's packets on one link with that link's set-up.
class Comparison {
public:
    Comparison(const judge::Trace& trace, wire::LinkId link, const dut::Interface& interface, const dut::Timers& timers,
               std::vector<std::string>& found)
        : trace_(trace), link_(link), interface_(interface), timers_(timers), found_(found)
    {
    }

    void compare(const dut::OspfSetup& ospf) const
    {
        using namespace wire::ospf;
        const auto is_hello = [](const Record& each) { return each.frame.ospf<Hello>() != nullptr; };
        // A virtual link's hellos cross the link too, in another area.
        const Record* record = last([&](const Record& each) {
            return is_hello(each) && each.frame.as<wire::OspfDatagram>()->packet.area_id == interface_.area;
        });
        record = record != nullptr ? record : last(is_hello);
        if (record == nullptr) {
            return;
        }
        const wire::OspfDatagram& datagram = *record->frame.as<wire::OspfDatagram>();
        const Hello& hello = *record->frame.ospf<Hello>();
        expect("area", datagram.packet.area_id.str(), interface_.area.str());
        expect("Router ID", datagram.packet.router_id.str(), ospf.router_id.str());
        expect("hello interval", hello.hello_interval, timers_.hello_interval.count());
        expect("dead interval", hello.dead_interval, timers_.dead_interval.count());
        const bool special = interface_.area != AreaId{} && (ospf.stub || ospf.nssa);
        const auto area_type = [](bool is_normal) { return std::string_view(is_normal ? "normal" : "stub or NSSA"); };
        expect("area type", area_type((hello.options & option_e) != 0), area_type(!special));
        if (ospf.version == Version::v2) {
            expect("address", to_string(datagram.source), interface_.attachment.address.address.str());
        }
        if (ospf.version == Version::v2 && interface_.broadcast) {
            expect("network mask", hello.network_mask.str(), interface_.attachment.address.mask().str());
        }
        note_if(!interface_.broadcast && hello.designated_router != wire::Ipv4Address{},
                "the DUT elects a DR, but the link is not configured as a broadcast or NBMA network");
        compare_keys(datagram.packet.authentication_type != 0 || sequence_of(datagram.packet), ospf.key.has_value(),
                     ospf.key && is_authentic(datagram, *ospf.key));
        if (const Record* description = last([](const Record& each) {
                const auto* body = each.frame.ospf<DatabaseDescription>();
                return body != nullptr && body->mtu != 0;
            })) {
            expect("MTU", description->frame.ospf<DatabaseDescription>()->mtu, interface_.mtu);
            note_if(ospf.version == Version::v2 &&
                        (description->frame.ospf<DatabaseDescription>()->options & option_o) == 0,
                    "the DUT's Database Descriptions have the O bit clear, so opaque LSAs are off");
        }
    }

    void compare(const dut::IsisSetup& isis) const
    {
        using namespace wire::isis;
        constexpr std::uint8_t padding_code = 8;
        constexpr std::size_t llc_size = 3;
        const Record* record = last([](const Record& each) { return each.frame.isis<Hello>() != nullptr; });
        if (record == nullptr) {
            return;
        }
        const Pdu& pdu = *record->frame.as<Pdu>();
        const Hello& hello = *pdu.as<Hello>();
        expect("system ID", hello.source.str(), isis.system_id.str());
        const std::optional<Area> area = first<Area>(pdu.tlvs);
        expect("area", area ? area->address.str() : "none", isis.area.str());
        expect("circuit type", static_cast<int>(hello.circuit_type), static_cast<int>(isis.levels));
        const auto link_type = [](bool is_lan) { return std::string_view(is_lan ? "LAN" : "point-to-point"); };
        expect("link type", link_type(hello.lan.has_value()), link_type(interface_.broadcast));
        // A DIS may shorten the holding time, and a restart may lengthen it.
        if (!hello.lan && trace_.outages.empty() && !first<Restart>(pdu.tlvs).value_or(Restart{}).pr) {
            expect("holding time", hello.holding_time, timers_.dead_interval.count());
        }
        compare_keys(std::ranges::count(pdu.tlvs, authentication_code, &Tlv::code) > 0, isis.key.has_value(),
                     isis.key && is_authentic(pdu, *isis.key));
        // Padding may fall one octet short.
        const std::size_t padded = encode(pdu).size() + llc_size;
        if (std::ranges::count(pdu.tlvs, padding_code, &Tlv::code) > 0 &&
            padded + 1 < std::min<std::size_t>(interface_.mtu, 1500)) {
            expect("MTU", padded, interface_.mtu);
        }
    }

    /// The last explanation, for a link on which no value differs.
    void note_no_neighbor() const
    {
        const Record* greeting = last(judge::is_hello, Sender::tester);
        note_if(greeting != nullptr && last(judge::is_hello) != nullptr && last(judge::shows_neighbor) == nullptr,
                "the DUT's hellos never list a neighbor, so the tester's hellos may not reach the DUT");
    }

private:
    const Record* last(const std::function<bool(const Record&)>& matches, Sender sender = Sender::dut) const
    {
        return trace_.last([&](const Record& each) {
            return each.session + 1 == trace_.sessions.size() && each.link == link_ && each.sender == sender &&
                   matches(each);
        });
    }

    void note_if(bool condition, std::string_view clause) const
    {
        if (condition) {
            found_.push_back(fmt::format("on {} {}", interface_.attachment.name, clause));
        }
    }

    template <class Seen, class Wanted>
    void expect(std::string_view what, const Seen& seen, const Wanted& wanted) const
    {
        bool differs = false;
        if constexpr (std::integral<Seen>) {
            differs = std::cmp_not_equal(seen, wanted);
        } else {
            differs = seen != wanted;
        }
        note_if(differs, fmt::format("the DUT's {} is {} and not {}", what, seen, wanted));
    }

    void compare_keys(bool uses_key, bool was_given_key, bool verifies) const
    {
        note_if(uses_key && !was_given_key, "the DUT uses authentication, but no key was configured");
        note_if(!uses_key && was_given_key, "the DUT uses no authentication, but a key was configured");
        note_if(uses_key && was_given_key && !verifies, "the DUT's packets do not verify with the configured key");
    }

    const judge::Trace& trace_;
    wire::LinkId link_;
    const dut::Interface& interface_;
    const dut::Timers& timers_;
    std::vector<std::string>& found_;
};

} // namespace

std::vector<std::string> mismatches(const judge::Trace& trace, const dut::Setup& setup, const dut::Timers& timers)
{
    // A mismatch on one link usually repeats on all links, so only the first such link is reported.
    std::vector<std::string> found;
    for (std::size_t i = 0; i < setup.interfaces.size() && found.empty(); ++i) {
        const Comparison comparison(trace, static_cast<wire::LinkId>(i), setup.interfaces[i], timers, found);
        std::visit([&](const auto& routing) { comparison.compare(routing); }, setup.routing);
        if (found.empty()) {
            comparison.note_no_neighbor();
        }
    }
    return found;
}

} // namespace gracecheck::script
