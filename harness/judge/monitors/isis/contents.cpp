#include "judge/monitors/isis/contents.hpp"

#include "judge/field_id.hpp"

#include <bit>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::uint8_t narrow_metric_bits = 0x3f;
constexpr std::uint8_t narrow_down_bit = 0x80;
constexpr std::uint8_t attached_flag = 0x08; ///< For the default metric.

} // namespace

Contents::Contents(const View& view, SystemId system)
{
    for (const Level level : each_of(Levels::both)) {
        for (const Version* version : view.lsps_of(level, system)) {
            add(level, *version);
        }
    }
}

void Contents::add(Level level, const Version& version)
{
    const LspId id = version.entry.id;
    if (id == LspId{{id.node.system}}) {
        zeroth_[level] = {version.entry, version.seen, version.flags};
    }
    // Of two entries for one neighbor or prefix, the lower metric counts.
    const auto note = [&](FieldId list, const Value& entry, std::uint32_t metric, bool is_down) {
        const Source source{version.entry, version.seen, metric, is_down};
        if (auto [found, is_new] = entries_.try_emplace({level, id.node, list, entry.text}, source);
            !is_new && metric < found->second.metric) {
            found->second = source;
        }
    };
    const auto note_narrow = [&](const NarrowIpReach& reach) {
        note(FieldId::prefixes,
             Value::narrow(wire::Ipv4Prefix{reach.address, static_cast<std::uint8_t>(std::popcount(reach.mask.value))}),
             reach.metrics.front() & narrow_metric_bits, (reach.metrics.front() & narrow_down_bit) != 0);
    };
    const Tlvs& tlvs = version.reachability;
    const auto note_neighbors = [&](const std::vector<IsReach>& list, std::uint16_t topology) {
        for (const IsReach& reach : list) {
            note(FieldId::neighbors, Value::in_topology(reach.id, topology), reach.metric, false);
        }
    };
    const auto note_prefixes = [&](const auto& list, std::uint16_t topology) {
        for (const auto& reach : list) {
            note(FieldId::prefixes, Value::in_topology(reach.prefix, topology), reach.metric, reach.down);
        }
    };
    note_neighbors(entries<IsReach>(tlvs), Topology::standard);
    note_prefixes(entries<Ipv4Reach>(tlvs), Topology::standard);
    note_prefixes(entries<Ipv6Reach>(tlvs), Topology::standard);
    std::ranges::for_each(entries<MtIsReach>(tlvs), [&](const auto& tlv) { note_neighbors(tlv.list, tlv.id()); });
    std::ranges::for_each(entries<MtIpv4Reach>(tlvs), [&](const auto& tlv) { note_prefixes(tlv.list, tlv.id()); });
    std::ranges::for_each(entries<MtIpv6Reach>(tlvs), [&](const auto& tlv) { note_prefixes(tlv.list, tlv.id()); });
    for (const NarrowIsReach& tlv : entries<NarrowIsReach>(tlvs)) {
        for (const NarrowIsReach::Neighbor& each : tlv.neighbors) {
            note(FieldId::neighbors, Value::narrow(each.id), each.metrics.front() & narrow_metric_bits, false);
        }
    }
    std::ranges::for_each(entries<NarrowIpReach>(tlvs), note_narrow);
    std::ranges::for_each(entries<NarrowExternalIpReach>(tlvs), note_narrow);
}

bool Contents::is_derived(const Key& key, const Source& source) const
{
    if (key.list != FieldId::prefixes) {
        return false;
    }
    const auto own = entries_.find({Level::one, key.node, key.list, key.entry});
    return key.level == Level::one
               ? source.is_from_level_2
               : zeroth_.contains(Level::one) && (own == entries_.end() || own->second.is_from_level_2);
}

/// Cites the new version of the fragment that had the entry.
Contents::Difference Contents::absence(const Key& key, const Source& old, const View& view)
{
    const Version& now = *view.find({key.level, old.lsp.id});
    Subject subject = about(key.level, now.entry.id, now.entry.sequence);
    subject = now.entry.remaining_lifetime == 0
                  ? std::move(subject).is_withdrawn().when("although it listed " + key.entry)
                  : std::move(subject).lists(key.list, key.entry, false);
    return {std::move(subject).previously("listed", old.seen.frame).at(now.seen.frame), old.seen, now.seen};
}

std::vector<Contents::Difference> Contents::differences_from(const Contents& before, const View& view) const
{
    std::vector<Difference> found;
    const auto add_one = [&](const Key& key, Difference difference, bool derived) {
        if (zeroth_.contains(key.level) && before.zeroth_.contains(key.level)) {
            difference.is_derived = derived;
            difference.level = key.level;
            difference.may_move = view.fragments(key.level, key.node).size() > 1;
            found.push_back(std::move(difference));
        }
    };
    for (const auto& [key, old] : before.entries_) {
        const auto now = entries_.find(key);
        if (now == entries_.end()) {
            add_one(key, absence(key, old, view), before.is_derived(key, old));
        } else if (const Source& source = now->second; source.metric != old.metric) {
            add_one(key,
                    {about(key.level, source.lsp.id, source.lsp.sequence)
                         .has(FieldId::metric, source.metric)
                         .expecting(old.metric)
                         .previously(old.metric, old.seen.frame)
                         .when("for " + key.entry)
                         .at(source.seen.frame),
                     old.seen, source.seen},
                    before.is_derived(key, old));
        }
    }
    for (const auto& [key, source] : entries_) {
        // A DIS that took over while the router was away has purged the router's pseudonode LSP.
        const auto sibling = before.entries_.lower_bound({key.level, key.node});
        const bool is_known_node =
            key.node.pseudonode == 0 ||
            (sibling != before.entries_.end() && sibling->first.level == key.level && sibling->first.node == key.node);
        if (!before.entries_.contains(key) && before.zeroth_.contains(key.level) && is_known_node) {
            add_one(key,
                    {about(key.level, source.lsp.id, source.lsp.sequence)
                         .lists(key.list, key.entry, true)
                         .when("which the LSPs did not list before the restart")
                         .at(source.seen.frame),
                     before.zeroth_.at(key.level).seen, source.seen},
                    is_derived(key, source));
        }
    }
    const auto now = zeroth_.find(Level::one);
    const auto old = before.zeroth_.find(Level::one);
    if (now != zeroth_.end() && old != before.zeroth_.end() &&
        ((now->second.metric ^ old->second.metric) & attached_flag) != 0) {
        const bool is_set = (now->second.metric & attached_flag) != 0;
        found.push_back({about(Level::one, now->second.lsp.id, now->second.lsp.sequence)
                             .has(FieldId::attached_bit, is_set)
                             .previously(!is_set, old->second.seen.frame)
                             .at(now->second.seen.frame),
                         old->second.seen, now->second.seen, true});
    }
    return found;
}

std::optional<std::pair<Subject, Mark>> Contents::overload() const
{
    for (const auto& [level, source] : zeroth_) {
        if ((source.metric & Lsp::overload) != 0) {
            return std::pair(about(level, source.lsp.id, source.lsp.sequence).has(FieldId::overload_bit, true),
                             source.seen);
        }
    }
    return std::nullopt;
}

} // namespace gracecheck::judge::monitors::isis
