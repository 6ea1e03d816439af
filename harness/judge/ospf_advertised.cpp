#include "judge/ospf_advertised.hpp"

#include "judge/field_id.hpp"
#include "judge/monitors/ospf/form.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::ospf {
namespace {

using Topic = Item::Topic;
using Entries = std::vector<std::pair<Item, Listing>>;

constexpr std::size_t max_gaps = 100;

/// The forwarding address is left out, because a router may choose any of its addresses for it.
std::uint64_t attributes_of_external(const Lsa& lsa)
{
    constexpr std::uint64_t type_2 = 1ULL << 32U;
    if (version_of(lsa.header.key.type) == Version::v2) {
        const ExternalLsa::Route route = decode_body<ExternalLsa>(lsa)->routes.front();
        return (route.type_2 ? type_2 : 0) | route.tag;
    }
    // RFC 5340 A.4.7.
    constexpr std::uint8_t has_tag = 0x01;
    constexpr std::uint8_t has_address = 0x02;
    const v3::RouteLsa route = *decode_body<v3::RouteLsa>(lsa);
    const std::size_t offset = (route.flags & has_address) != 0 ? 16 : 0;
    const bool is_tagged = (route.flags & has_tag) != 0 && route.optional_fields.size() >= offset + 4;
    return ((route.flags & v3::RouteLsa::type_2) != 0 ? type_2 : 0) |
           (is_tagged ? wire::Reader(wire::ByteView(route.optional_fields).subspan(offset)).u32("tag") : 0);
}

void add_router(Entries& entries, const Lsa& lsa, AreaId area, const Contents& router)
{
    for (const Link& link : router.links) {
        entries.push_back(
            {{Topic::adjacency, area, LsaKind::router, link.type, link.to, link.local}, {.metric = link.metric}});
    }
    for (const std::uint8_t bit : {RouterLsa::bit_b, RouterLsa::bit_e, RouterLsa::bit_v}) {
        if ((router.flags & bit) != 0) {
            entries.push_back({{Topic::bit, area, LsaKind::router, {}, {bit}}, {}});
        }
    }
    // These are the options that bear on routing.
    const std::uint32_t options = version_of(lsa.header.key.type) == Version::v2
                                      ? lsa.header.options & option_e
                                      : router.options & (v3::option_v6 | option_e | v3::option_r);
    entries.push_back({{Topic::options, area, LsaKind::router}, {.attributes = options}});
}

Entries entries_of(const Lsa& lsa, AreaId area)
{
    const LsaKey& key = lsa.header.key;
    const LsaKind kind = kind_of(key.type);
    Entries entries;
    if (lsa.header.is_max_age()) {
        return entries;
    }
    if (kind == LsaKind::other) {
        const auto type = static_cast<std::uint32_t>(key.type);
        const std::uint32_t opaque_type = version_of(key.type) == Version::v2 ? key.id.value >> 24U : 0;
        return {{{Topic::opaque, area, kind, {}, {opaque_type}, type}, {}}};
    }
    if (const auto link = kind == LsaKind::link ? std::optional(decode_body<v3::LinkLsa>(lsa)) : std::nullopt;
        link && *link) {
        for (const v3::Prefix& each : (*link)->prefixes) {
            entries.push_back({{Topic::prefix, area, kind, {}, {}, key.id.value, each.prefix.network()}, {}});
        }
    }
    const std::optional<Contents> contents = contents_of(lsa);
    if (!contents) {
        return entries;
    }
    if (kind == LsaKind::router) {
        add_router(entries, lsa, area, *contents);
    } else if (kind == LsaKind::asbr_summary) {
        entries.push_back({{Topic::summary, area, kind, {}, contents->boundary_router}, {.metric = contents->metric}});
    }
    for (const RouterId attached : contents->attached_routers) {
        entries.push_back({{Topic::adjacency, area, kind, LinkType::transit, attached, key.id.value}, {}});
    }
    const bool is_external = kind == LsaKind::external || kind == LsaKind::nssa;
    const Topic of_own_area = kind == LsaKind::summary ? Topic::summary : Topic::prefix;
    for (const Reach& reach : contents->prefixes) {
        entries.push_back({{is_external ? Topic::external : of_own_area, area, kind, {}, {}, 0, reach.prefix},
                           {.metric = reach.metric, .attributes = is_external ? attributes_of_external(lsa) : 0}});
    }
    return entries;
}

bool says_the_same(const std::optional<Listing>& a, const std::optional<Listing>& b)
{
    return a && b ? a->metric == b->metric && a->attributes == b->attributes : a.has_value() == b.has_value();
}

FieldId field_of(const Item& entry)
{
    if (entry.topic == Topic::adjacency) {
        return entry.kind == LsaKind::router ? FieldId::links : FieldId::attached_routers;
    }
    if (entry.topic != Topic::bit) {
        return FieldId::prefixes;
    }
    if (entry.to.value == RouterLsa::bit_b) {
        return FieldId::bit_b;
    }
    return entry.to.value == RouterLsa::bit_e ? FieldId::bit_e : FieldId::bit_v;
}

Value item_of(const Item& entry)
{
    if (entry.topic == Topic::adjacency && entry.kind == LsaKind::router) {
        return Value::link(entry.link, entry.to);
    }
    return entry.topic == Topic::adjacency || entry.kind == LsaKind::asbr_summary ? Value(entry.to)
                                                                                  : Value(entry.prefix);
}

} // namespace

Subject Difference::subject() const
{
    Subject lsa = about(cause).at(frame);
    const std::size_t earlier = before ? before->frame : 0;
    const bool is_listed = entry.topic != Topic::options && entry.topic != Topic::opaque && entry.topic != Topic::bit;
    if (cause.is_max_age()) {
        return std::move(lsa).is_withdrawn().previously(is_listed ? "listed " + item_of(entry).text : "in use",
                                                        earlier);
    }
    if (entry.topic == Topic::bit) {
        return std::move(lsa).has(field_of(entry), now.has_value()).previously(before.has_value(), earlier);
    }
    if (before && now && before->metric != now->metric) {
        return std::move(lsa)
            .has(FieldId::metric, now->metric)
            .expecting(before->metric)
            .previously(before->metric, earlier)
            .when("for " + item_of(entry).text);
    }
    if (before && now) {
        return std::move(lsa)
            .was_sent(entry.topic == Topic::options ? FieldId::options : FieldId::none)
            .when(fmt::format("with {} than in frame {}",
                              entry.topic == Topic::options ? "other Options" : "another metric type or tag", earlier));
    }
    if (entry.is_route() && !before) {
        return std::move(lsa).was_sent().when(
            fmt::format("for {}, which the router did not advertise before", item_of(entry).text));
    }
    if (!is_listed) {
        return std::move(lsa).was_sent().when(now ? "of a type that the router did not originate before"
                                                  : "whose body does not decode");
    }
    Subject listing = std::move(lsa)
                          .lists(field_of(entry), item_of(entry), now.has_value())
                          .previously(before ? "listed" : "not listed", earlier);
    return before ? listing : std::move(listing).when("which the LSAs did not list before");
}

std::string Difference::as_gap() const
{
    return fmt::format("for {:.1f} s, {}", in_seconds(until - since), subject().sentence());
}

std::optional<Listing> Advertised::listing_of(const Item& entry) const
{
    std::optional<Listing> best;
    for (auto [each, end] = entries_.equal_range(entry); each != end; ++each) {
        best = !best || each->second.metric < best->metric ? each->second : best;
    }
    return best;
}

void Advertised::take(const Lsa& lsa, AreaId area, std::size_t frame, Time time)
{
    const LsaHeader& header = lsa.header;
    const FloodingScope scope = scope_of(header.key.type);
    if (header.key.advertising_router != router_ || monitors::ospf::is_meant_as_grace_lsa(header.key) ||
        (scope == FloodingScope::link && kind_of(header.key.type) != LsaKind::link)) {
        return;
    }
    area = scope == FloodingScope::as ? AreaId{} : area;
    const auto [position, is_new] = lsas_.try_emplace({area, header.key});
    Lsa& known = position->second;
    // Once a flushed LSA is gone, its sequence numbers may begin again.
    const bool is_revived = known.header.is_max_age() && !header.is_max_age();
    if (!is_new && !is_newer(header, known.header) && !is_revived) {
        return;
    }
    is_split_ |= kind_of(header.key.type) == LsaKind::router &&
                 header.key != router_lsa_key(router_, version_of(header.key.type));

    const Entries old = is_new ? Entries() : entries_of(known, area);
    const Entries fresh = entries_of(lsa, area);
    known = lsa;
    std::map<Item, std::optional<Listing>> touched;
    for (const Entries* list : {&old, &fresh}) {
        for (std::size_t i = 0; is_frozen_ && i < list->size(); ++i) {
            touched.emplace((*list)[i].first, listing_of((*list)[i].first));
        }
    }
    for (const auto& [entry, listing] : old) {
        for (auto [each, end] = entries_.equal_range(entry); each != end;) {
            each = each->second.header.key == header.key ? entries_.erase(each) : std::next(each);
        }
    }
    for (const auto& [entry, listing] : fresh) {
        entries_.emplace(entry, Listing{header, frame, listing.metric, listing.attributes});
    }

    for (const auto& [entry, last] : touched) {
        const std::optional<Listing> now = listing_of(entry);
        if (says_the_same(last, now)) {
            continue;
        }
        Difference& difference =
            differences_.try_emplace(entry, Difference{.entry = entry, .before = last, .since = time}).first->second;
        if (!says_the_same(difference.before, now)) {
            difference.now = now;
            difference.cause = header;
            difference.frame = frame;
            continue;
        }
        if (gaps_.size() < max_gaps) {
            difference.until = time;
            difference.last_frame = frame;
            gaps_.push_back(difference);
        }
        differences_.erase(entry);
    }
}

} // namespace gracecheck::judge::ospf
