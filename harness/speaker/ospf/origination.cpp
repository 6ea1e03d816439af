// The router's own LSAs: RFC 2328 12.4 and 13.4, RFC 3623 2.3.
#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {
namespace {

constexpr std::uint16_t ls_refresh_time = 1800;

} // namespace

void Router::originate(LsType type, wire::Ipv4Address id, wire::Bytes body, std::uint8_t options)
{
    const LsaKey key{type, id, config_.id};
    configured_[key] = {{.options = options, .key = key}, std::move(body)};
    pending_.insert(key);
}

void Router::withdraw(LsType type, wire::Ipv4Address id)
{
    configured_.erase({type, id, config_.id});
}

void Router::refresh(LsType type, wire::Ipv4Address id)
{
    pending_.insert({type, id, config_.id});
}

void Router::finish_restart()
{
    restarting_ = false;
    maintain_own_lsas();
    for (Interface& interface : interfaces_) {
        for (const auto& [key, stored] : interface.link_database) {
            if (key.advertising_router == config_.id && !stored.lsa.header.is_max_age()) {
                flush(stored, interface);
            }
        }
    }
}

void Router::maintain_own_lsas()
{
    const std::map<LsaKey, Lsa> wanted = wanted_lsas();
    std::erase_if(pending_, [&](const LsaKey& key) { return !wanted.contains(key); });
    for (const auto& [key, lsa] : wanted) {
        maintain(lsa);
    }
    for (const auto& [key, stored] : database_) {
        if (key.advertising_router == config_.id && !wanted.contains(key) && !stored.lsa.header.is_max_age()) {
            flush(stored, interfaces_.front());
        }
    }
}

/// Makes a new instance unless the database holds this router's last one, with these contents and not yet old.
void Router::maintain(const Lsa& wanted)
{
    const LsaKey key = wanted.header.key;
    const StoredLsa* current = lookup(key, interfaces_.front());
    const auto last = originated_.find(key);
    const bool made_before = last != originated_.end();
    if (made_before && !pending_.contains(key) && current != nullptr && current->lsa == last->second.lsa &&
        current->lsa.body == wanted.body && !due(current->reaches_age(ls_refresh_time))) {
        return;
    }
    if (made_before && !due(wake_at(last->second.installed + config_.min_ls_interval))) {
        pending_.insert(key);
        return;
    }

    Lsa lsa = wanted;
    for (const StoredLsa* earlier : {current, made_before ? &std::as_const(last->second) : nullptr}) {
        if (earlier != nullptr && earlier->lsa.header.sequence < std::numeric_limits<std::int32_t>::max()) {
            lsa.header.sequence = std::max(lsa.header.sequence, earlier->lsa.header.sequence + 1);
        }
    }
    const StoredLsa& made = originated_[key] = {sealed(lsa), now()};
    pending_.erase(key);
    wake_at(made.reaches_age(ls_refresh_time));
    install_and_flood(made.lsa, interfaces_.front(), nullptr);
}

std::map<LsaKey, Lsa> Router::wanted_lsas() const
{
    std::map<LsaKey, Lsa> lsas = configured_;
    RouterLsa router{.flags = config_.router_flags, .links = remote_links_};
    for (const Interface& interface : interfaces_) {
        describe(interface, router.links, lsas);
    }
    const LsaKey key = router_lsa_key(config_.id);
    lsas[key] = {{.key = key}, router.encode()};
    return lsas;
}

/// 12.4.1.1, 12.4.1.2 and 12.4.2.
void Router::describe(const Interface& interface, std::vector<RouterLink>& links, std::map<LsaKey, Lsa>& lsas) const
{
    const wire::Ipv4Prefix subnet = interface.config.port.address.network();
    const std::uint16_t cost = interface.config.cost;
    NetworkLsa network{subnet.mask(), {config_.id}};
    bool transit = false;
    for (const auto& [id, neighbor] : interface.neighbors) {
        if (!counts_as_full(neighbor)) {
            continue;
        }
        network.attached_routers.push_back(id);
        if (!interface.is_broadcast()) {
            links.push_back({LinkType::point_to_point, id, interface.address(), cost});
        } else if (interface.is_dr() || neighbor.identity.address == interface.designated.router) {
            transit = true;
        }
    }
    links.push_back(transit ? RouterLink{LinkType::transit, interface.designated.router, interface.address(), cost}
                            : RouterLink{LinkType::stub, subnet.address, subnet.mask(), cost});
    if (transit && interface.is_dr()) {
        const LsaKey key{LsType::network, interface.address(), config_.id};
        lsas[key] = {{.key = key}, network.encode()};
    }
}

} // namespace gracecheck::speaker::ospf
