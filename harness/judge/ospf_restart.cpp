#include "judge/ospf_restart.hpp"

#include "judge/monitors/ospf/form.hpp"
#include "judge/monitors/ospf/view.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::ospf {
namespace {

using monitors::ospf::describes_topology;
using monitors::ospf::is_meant_as_grace_lsa;

/// An LSA and its area, which is zero for one of AS scope.
using Place = std::pair<AreaId, LsaKey>;

Place place_of(const Record& record, const Lsa& lsa)
{
    return {scope_of(lsa.header.key.type) == FloodingScope::as ? AreaId{} : area_of(record), lsa.header.key};
}

const Lsa* own_lsa(const Record& record, const std::function<bool(const Lsa&)>& test)
{
    return carried_if(record, [&](const Lsa& lsa) {
        return lsa.header.key.advertising_router == record.frame.as<wire::OspfDatagram>()->packet.router_id &&
               test(lsa);
    });
}

/// The last instance of each of its LSAs that the DUT sent up to this frame.
std::map<Place, Lsa> last_sent(const Trace& trace, const Record& before)
{
    std::map<Place, Lsa> lsas;
    for (const Record& record : trace.records) {
        if (record.number <= before.number && record.session == before.session && record.sender == Sender::dut) {
            own_lsa(record, [&](const Lsa& lsa) {
                lsas[place_of(record, lsa)] = lsa;
                return false;
            });
        }
    }
    return lsas;
}

std::optional<wire::IpPrefix> numbered_prefix(const Lsa& lsa)
{
    const LsaKind kind = kind_of(lsa.header.key.type);
    const bool numbered = kind == LsaKind::summary || kind == LsaKind::external || kind == LsaKind::nssa;
    const std::optional<Contents> contents = numbered && !lsa.header.is_max_age() ? contents_of(lsa) : std::nullopt;
    return contents ? std::optional(contents->prefixes.front().prefix) : std::nullopt;
}

using LsaTest = std::function<bool(const Record&, const Lsa&)>;

Pattern with_own_lsa(std::string description, const LsaTest& test)
{
    const auto find = [=](const Record& record) {
        return own_lsa(record, [&](const Lsa& lsa) { return test(record, lsa); });
    };
    return {std::move(description), [=](const Record& record) { return find(record) != nullptr; },
            [=](const Record& record) {
                const LsaHeader& header = find(record)->header;
                return fmt::format("{}the {} {:#010x}", header.is_max_age() ? "a flush of " : "", header.key.str(),
                                   static_cast<std::uint32_t>(header.sequence));
            }};
}

bool is_live_grace_lsa(const Lsa& lsa)
{
    return is_meant_as_grace_lsa(lsa.header.key) && !lsa.header.is_max_age();
}

LsaTest is_new_since(const Trace& trace, const Record& before)
{
    return [&, earlier = last_sent(trace, before)](const Record& record, const Lsa& lsa) {
        const Place place = place_of(record, lsa);
        const auto same = [&](const Lsa& other) {
            return other.header.sequence == lsa.header.sequence && other.header.checksum == lsa.header.checksum;
        };
        const auto gives_it = [&](const Record& given) {
            return given.number > before.number && given.number < record.number && given.sender == Sender::tester &&
                   carried_if(
                       given, [&](const Lsa& other) { return place_of(given, other) == place && same(other); }) !=
                       nullptr;
        };
        return describes_topology(lsa.header.key) && !lsa.header.is_max_age() &&
               !(earlier.contains(place) && same(earlier.at(place))) && std::ranges::none_of(trace.records, gives_it);
    };
}

} // namespace

const Lsa* own_grace_lsa(const Record& record)
{
    return own_lsa(record, is_live_grace_lsa);
}

Pattern any_grace_lsa()
{
    return with_own_lsa("a grace-LSA", [](const Record&, const Lsa& lsa) { return is_live_grace_lsa(lsa); });
}

Pattern any_grace_lsa(const Segment& segment)
{
    return with_own_lsa("a grace-LSA " + segment.str(), [=](const Record& record, const Lsa& lsa) {
        return segment.has(record) && is_live_grace_lsa(lsa);
    });
}

Pattern flush_of_any_grace_lsa()
{
    return with_own_lsa("a flush of a grace-LSA", [](const Record&, const Lsa& lsa) {
        return is_meant_as_grace_lsa(lsa.header.key) && lsa.header.is_max_age();
    });
}

Pattern effective_flush(const Segment& segment, const LsaHeader& header)
{
    return with_own_lsa(
        "a flush that replaces its grace-LSA " + segment.str(), [=](const Record& record, const Lsa& lsa) {
            const LsaHeader& sent = lsa.header;
            return segment.has(record) && sent.key == header.key && sent.is_max_age() &&
                   std::pair(sent.sequence, sent.checksum) >= std::pair(header.sequence, header.checksum);
        });
}

Pattern flush_of_own_lsa()
{
    return with_own_lsa("a flush of an LSA of its own",
                        [](const Record&, const Lsa& lsa) { return lsa.header.is_max_age(); });
}

Pattern origination(const Trace& trace, const Record& before)
{
    return with_own_lsa("a new instance of an LSA of its own", is_new_since(trace, before));
}

Pattern end_of_restart(const Trace& trace, const Record& before)
{
    return with_own_lsa("a new instance or a flush of an LSA of its own",
                        [is_new = is_new_since(trace, before)](const Record& record, const Lsa& lsa) {
                            const bool telling =
                                describes_topology(lsa.header.key) || is_meant_as_grace_lsa(lsa.header.key);
                            return (telling && lsa.header.is_max_age()) || is_new(record, lsa);
                        });
}

Pattern renumbering(const Trace& trace, const Record& before)
{
    return with_own_lsa("an LSA that pairs a prefix and a Link State ID otherwise than before",
                        [earlier = last_sent(trace, before)](const Record& record, const Lsa& lsa) {
                            const std::optional<wire::IpPrefix> prefix = numbered_prefix(lsa);
                            const Place place = place_of(record, lsa);
                            return prefix && std::ranges::any_of(earlier, [&](const auto& entry) {
                                       const auto& [area, key] = entry.first;
                                       const std::optional<wire::IpPrefix> old = numbered_prefix(entry.second);
                                       return old && area == place.first && key.type == place.second.type &&
                                              (old == prefix) != (key.id == place.second.id);
                                   });
                        });
}

} // namespace gracecheck::judge::ospf
