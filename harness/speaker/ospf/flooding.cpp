// Reliable flooding and ageing: RFC 2328 13 and 14, RFC 5250 3.1.
#include "speaker/batches.hpp"
#include "speaker/ospf/router.hpp"

namespace gracecheck::speaker::ospf {
namespace {

bool is_known(LsType type)
{
    return version_of(type) == Version::v3 || kind_of(type) != LsaKind::other ||
           (type >= LsType::link_opaque && type <= LsType::as_opaque);
}

} // namespace

void Router::flood(const Lsa& lsa, std::size_t interface)
{
    install_and_flood(lsa, interfaces_.at(interface), nullptr);
}

void Router::on_update(Interface& interface, Neighbor& neighbor, const LinkStateUpdate& update)
{
    // Table 19: a Backup acknowledges only what comes from the Designated Router.
    const bool from_dr = neighbor.identity.address == interface.designated.router;
    std::vector<LsaHeader> direct;
    std::vector<LsaHeader> delayed;
    for (const Lsa& lsa : update.lsas) {
        const LsaHeader& header = lsa.header;
        if (!checksum_valid(lsa) || !is_known(header.key.type) || !interface.carries(header.key.type)) {
            continue;
        }
        const StoredLsa* stored = lookup(header.key, interface);
        const bool acknowledges_floods = !interface.is_backup() || from_dr;
        if (header.is_max_age() && stored == nullptr && !is_synchronizing()) {
            direct.push_back(header);
            continue;
        }
        if (stored == nullptr || std::is_gt(recency(header, stored->header_at(now())))) {
            const bool too_soon = stored != nullptr && header.key.advertising_router != config_.id &&
                                  now() < stored->installed + config_.min_ls_arrival;
            if (!too_soon && !install_and_flood(lsa, interface, &neighbor) && acknowledges_floods) {
                delayed.push_back(header);
            }
        } else if (neighbor.request_list.contains(header.key)) {
            start_exchange(interface, neighbor); // BadLSReq.
            break;
        } else if (std::is_lt(recency(header, stored->header_at(now())))) {
            send_updates(interface, &neighbor, {stored->for_transmission(now(), config_.transmit_delay)});
        } else if (neighbor.retransmission_list.erase(header.key) == 0) {
            direct.push_back(header);
        } else if (interface.is_backup() && from_dr) {
            delayed.push_back(header);
        }
    }
    send_acknowledgments(interface, &neighbor, direct);
    send_acknowledgments(interface, nullptr, delayed);
}

void Router::on_acknowledgment(Interface& interface, Neighbor& neighbor, const LinkStateAck& ack)
{
    for (const LsaHeader& header : ack.headers) {
        const StoredLsa* stored = lookup(header.key, interface);
        if (stored != nullptr && std::is_eq(recency(header, stored->header_at(now())))) {
            neighbor.retransmission_list.erase(header.key);
        }
    }
}

bool Router::install_and_flood(const Lsa& lsa, Interface& home, const Neighbor* sender)
{
    on_install(lsa, home, sender);
    const LsaKey key = lsa.header.key;
    const StoredLsa& stored = database_for(key, home)[key] = {lsa, now()};
    wake_at(stored.reaches_age(max_age));
    watch_age(stored);
    if (key.advertising_router == config_.id) {
        watched_.insert(place_of(key, home.index));
    }

    bool flooded_back = false;
    for (Interface& interface : interfaces_) {
        const bool is_home = &interface == &home;
        if (!spreads(key.type, home, interface)) {
            continue;
        }
        bool needed = false;
        for (auto& [id, neighbor] : interface.neighbors) {
            needed = enlist(lsa.header, neighbor, sender) || needed;
        }
        const bool others_flood_it = is_home && sender != nullptr &&
                                     (interface.is_designated(sender->identity.address) || interface.is_backup());
        if (needed && !others_flood_it) {
            send_updates(interface, nullptr, {stored.for_transmission(now(), config_.transmit_delay)});
            flooded_back = flooded_back || is_home;
        }
    }
    return flooded_back;
}

/// 13.3 (1): puts a new LSA on a neighbour's retransmission list if that neighbour may lack it.
bool Router::enlist(const LsaHeader& header, Neighbor& neighbor, const Neighbor* sender)
{
    neighbor.retransmission_list.erase(header.key);
    if (neighbor.state < NeighborState::exchange) {
        return false;
    }
    if (const auto requested = neighbor.request_list.find(header.key); requested != neighbor.request_list.end()) {
        const auto order = recency(header, requested->second);
        if (std::is_gteq(order)) {
            neighbor.request_list.erase(requested);
        }
        if (std::is_lteq(order)) {
            return false;
        }
    }
    if (&neighbor == sender || !neighbor.takes(header.key.type)) {
        return false;
    }
    neighbor.retransmission_list[header.key] = after(config_.retransmit_interval);
    return true;
}

void Router::send_updates(const Interface& interface, const Neighbor* neighbor, std::vector<Lsa> lsas)
{
    if (withheld_) {
        std::erase_if(lsas, [&](const Lsa& lsa) { return withheld_(lsa.header.key); });
    }
    for (auto& batch :
         batches(lsas, interface.room(), [](const Lsa& lsa) { return lsa_header_size + lsa.body.size(); })) {
        send_to(interface, neighbor, LinkStateUpdate{std::move(batch)});
    }
}

void Router::send_acknowledgments(const Interface& interface, const Neighbor* neighbor,
                                  const std::vector<LsaHeader>& headers)
{
    if (withhold_acknowledgments_) {
        return;
    }
    for (auto& batch : batches(headers, interface.room(), [](const LsaHeader&) { return lsa_header_size; })) {
        send_to(interface, neighbor, LinkStateAck{std::move(batch)});
    }
}

void Router::retransmit(Interface& interface, Neighbor& neighbor)
{
    std::vector<Lsa> lsas;
    for (auto& [key, timer] : neighbor.retransmission_list) {
        if (due(timer)) {
            lsas.push_back(database_for(key, interface).at(key).for_transmission(now(), config_.transmit_delay));
            timer = after(config_.retransmit_interval);
        }
    }
    send_updates(interface, &neighbor, lsas);
}

void Router::flush(const StoredLsa& stored, Interface& home)
{
    Lsa lsa = stored.lsa;
    lsa.header.age = max_age;
    install_and_flood(lsa, home, nullptr);
}

void Router::for_each_database(const std::function<void(Database&, Interface&)>& visit)
{
    visit(as_database_, interfaces_.front());
    for (Interface& interface : interfaces_) {
        if (place_of(router_lsa_key(config_.id), interface.index).first == interface.index) {
            visit(area_databases_.at(interface.config.area), interface);
        }
        visit(interface.link_database, interface);
    }
}

void Router::watch_age(const StoredLsa& stored)
{
    // An age counts whole seconds, so it may show MaxAge a little early.
    next_ageing_ = std::min(next_ageing_, stored.reaches_age(max_age) - 1s);
}

void Router::age()
{
    if (due(next_ageing_)) {
        next_ageing_ = never;
        for_each_database([&](Database& database, Interface& home) { age(database, home); });
    }
}

void Router::age(Database& database, Interface& home)
{
    for (const auto& [key, stored] : database) {
        if (!stored.lsa.header.is_max_age() && stored.header_at(now()).is_max_age()) {
            flush(stored, home);
        }
        watch_age(stored);
    }
    if (!is_synchronizing()) {
        std::erase_if(database, [&](const auto& entry) {
            return entry.second.lsa.header.is_max_age() && !awaits_acknowledgment(entry.first);
        });
    }
}

bool Router::is_synchronizing() const
{
    return std::ranges::any_of(interfaces_, [](const Interface& interface) {
        return std::ranges::any_of(interface.neighbors, [](const auto& entry) {
            return entry.second.state == NeighborState::exchange || entry.second.state == NeighborState::loading;
        });
    });
}

bool Router::awaits_acknowledgment(const LsaKey& key) const
{
    return std::ranges::any_of(interfaces_, [&](const Interface& interface) {
        return std::ranges::any_of(interface.neighbors,
                                   [&](const auto& entry) { return entry.second.retransmission_list.contains(key); });
    });
}

} // namespace gracecheck::speaker::ospf
