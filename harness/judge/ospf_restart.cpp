#include "judge/ospf_restart.hpp"

#include "judge/field_id.hpp"
#include "judge/monitors/ospf/form.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::ospf {
namespace {

using monitors::ospf::is_meant_as_grace_lsa;

/// An LSA and its area, which is zero for an LSA of AS scope.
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

/// The last instance of each self-originated LSA that the DUT sent up to this frame.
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

/// `field` is the field that the report highlights in an LSA that is not flushed.
Pattern with_own_lsa(std::string description, const LsaTest& test, FieldId field = FieldId::none)
{
    const auto find = [=](const Record& record) {
        return own_lsa(record, [&](const Lsa& lsa) { return test(record, lsa); });
    };
    return {.description = std::move(description),
            .matches = [=](const Record& record) { return find(record) != nullptr; },
            .subject =
                [=](const Record& record) {
                    const LsaHeader& header = find(record)->header;
                    return header.is_max_age() ? about(header).is_withdrawn() : about(header).was_sent(field);
                }};
}

/// How the LSA pairs its prefix and its Link State ID differently from the earlier LSAs. Empty if it does not.
Subject renumbered(const std::map<Place, Lsa>& earlier, const Record& record, const Lsa& lsa)
{
    const std::optional<wire::IpPrefix> prefix = numbered_prefix(lsa);
    Subject subject;
    if (!prefix) {
        return subject;
    }
    const LsaKey& key = lsa.header.key;
    for (const auto& [place, old_lsa] : earlier) {
        const auto& [area, old_key] = place;
        const std::optional<wire::IpPrefix> old = numbered_prefix(old_lsa);
        if (!old || area != place_of(record, lsa).first || old_key.type != key.type) {
            continue;
        }
        if (old == prefix && old_key.id != key.id) {
            return check_link_state_id(lsa.header, *prefix, old_key.id).subject;
        }
        if (old != prefix && old_key.id == key.id) {
            subject =
                about(lsa.header)
                    .lists(FieldId::prefixes, *prefix, true)
                    .when(fmt::format("but this Link State ID belonged to {} before the restart", to_string(*old)));
        }
    }
    return subject;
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
    Pattern pattern =
        with_own_lsa("a flush of its grace-LSA " + segment.str(), [=](const Record& record, const Lsa& lsa) {
            return segment.has(record) && is_flush_of(lsa.header, header);
        });
    pattern.near_miss = [=](const Record& record) {
        const LsaHeader* sent = segment.has(record) ? carried(record, header.key) : nullptr;
        if (sent == nullptr || !sent->is_max_age()) {
            return Subject();
        }
        const Value wanted = Value::sequence(static_cast<std::uint32_t>(header.sequence));
        return about(*sent)
            .has(FieldId::sequence_number, Value::sequence(static_cast<std::uint32_t>(sent->sequence)))
            .expecting((sent->sequence < header.sequence ? "at least " : "above ") + wanted.text)
            .when("so the flush is older than the grace-LSA");
    };
    return pattern;
}

Pattern flush_of_own_lsa()
{
    return with_own_lsa("a flush of a self-originated LSA",
                        [](const Record&, const Lsa& lsa) { return lsa.header.is_max_age(); });
}

Pattern origination(const Trace& trace, const Record& before)
{
    return with_own_lsa("a new instance of a self-originated LSA", is_new_since(trace, before),
                        FieldId::sequence_number);
}

Pattern end_of_restart(const Trace& trace, const Record& before)
{
    return with_own_lsa(
        "a new instance or a flush of a self-originated LSA",
        [is_new = is_new_since(trace, before)](const Record& record, const Lsa& lsa) {
            const bool telling = describes_topology(lsa.header.key) || is_meant_as_grace_lsa(lsa.header.key);
            return (telling && lsa.header.is_max_age()) || is_new(record, lsa);
        },
        FieldId::sequence_number);
}

Pattern renumbering(const Trace& trace, const Record& before)
{
    const auto find = [earlier = last_sent(trace, before)](const Record& record) {
        Subject subject;
        own_lsa(record, [&](const Lsa& lsa) {
            subject = renumbered(earlier, record, lsa);
            return static_cast<bool>(subject);
        });
        return subject;
    };
    return {.description = "an LSA that gives a prefix a different Link State ID than before the restart",
            .matches = [=](const Record& record) { return static_cast<bool>(find(record)); },
            .subject = find};
}

} // namespace gracecheck::judge::ospf
