#include "reference/ospf/topology.hpp"

namespace gracecheck::reference {
namespace {

template <class Item>
void append(std::vector<Item>& all, const std::vector<Item>& more)
{
    all.insert(all.end(), more.begin(), more.end());
}

} // namespace

// A database is in order of type, so an intra-area-prefix-LSA comes after the LSA that it refers to.
Topology::Topology(const Database& database)
{
    for (const auto& [key, stored] : database) {
        const std::optional<Contents> contents =
            stored.lsa.header.is_max_age() ? std::nullopt : contents_of(stored.lsa);
        if (!contents) {
            continue;
        }
        const LsaKind kind = kind_of(key.type);
        const LsaKey& referenced = contents->referenced;
        if (kind == LsaKind::router) {
            if (const auto [entry, is_new] = routers_.emplace(key.advertising_router, *contents); !is_new) {
                append(entry->second.links, contents->links);
            }
        } else if (kind == LsaKind::network) {
            networks_.emplace(key, *contents);
        } else if (networks_.contains(referenced)) {
            append(networks_.at(referenced).prefixes, contents->prefixes);
        } else if (kind_of(referenced.type) == LsaKind::router && routers_.contains(key.advertising_router)) {
            append(routers_.at(key.advertising_router).prefixes, contents->prefixes);
        }
    }
}

const Contents* Topology::router(RouterId id) const
{
    const auto found = routers_.find(id);
    return found == routers_.end() ? nullptr : &found->second;
}

const std::pair<const LsaKey, Contents>* Topology::network(const Link& link) const
{
    const auto found = std::ranges::find_if(networks_, [&](const auto& entry) {
        const LsaKey& key = entry.first;
        return version_of(key.type) == Version::v2 ? key.id == link.to
                                                   : key.advertising_router == link.to && key.id.value == link.remote;
    });
    return link.type != LinkType::transit || found == networks_.end() ? nullptr : &*found;
}

bool Topology::links_back(RouterId far_end, RouterId from, const Link& link) const
{
    const Contents* far = router(far_end);
    return far != nullptr && std::ranges::any_of(far->links, [&](const Link& back) {
               return back.type == link.type && back.to == (link.type == LinkType::transit ? link.to : from);
           });
}

std::vector<RouterId> Topology::far_ends(RouterId from, const Link& link) const
{
    std::vector<RouterId> ends;
    if (link.type != LinkType::transit) {
        ends.push_back(link.to);
    } else if (const auto* lan = network(link);
               lan != nullptr && std::ranges::count(lan->second.attached_routers, from) > 0) {
        ends = lan->second.attached_routers;
    }
    std::erase_if(ends, [&](RouterId end) { return !links_back(end, from, link); });
    return ends;
}

std::multimap<RouterId, Topology::Reached> Topology::shortest_paths(RouterId root) const
{
    std::multimap<RouterId, Reached> tree;
    std::multimap<std::uint32_t, std::pair<RouterId, Reached>> candidates;
    if (router(root) != nullptr) {
        candidates.insert({0, {root, {}}});
    }
    while (!candidates.empty()) {
        const auto [id, reached] = candidates.extract(candidates.begin()).mapped();
        const auto [first, last] = tree.equal_range(id);
        const auto is_as_good = [&, path = reached](const auto& known) {
            return known.second.cost < path.cost ||
                   (known.second.first_hop == path.first_hop && known.second.first_link.local == path.first_link.local);
        };
        if (std::any_of(first, last, is_as_good)) {
            continue;
        }
        tree.emplace(id, reached);
        for (const Link& link : routers_.at(id).links) {
            for (const RouterId next : far_ends(id, link)) {
                Reached further = id == root ? Reached{0, link, next} : reached;
                further.cost += link.metric;
                candidates.insert({further.cost, {next, further}});
            }
        }
    }
    return tree;
}

} // namespace gracecheck::reference
