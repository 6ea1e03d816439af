#include "reference/ospf/router.hpp"

#include "reference/bfd.hpp"

namespace gracecheck::reference {
namespace {

constexpr std::size_t witness_port = 1;

Config config_of(const Settings& settings, const Storage& storage)
{
    Config config = settings.ospf.router;
    const Switches& switches = settings.switches;
    if (!settings.ospf.external_networks.empty() ||
        std::ranges::count(config.interfaces, AreaType::nssa, &InterfaceConfig::area_type) > 0) {
        config.router_flags = RouterLsa::bit_e;
    }
    if (config.key && switches.has(OspfSwitch("packets-authenticated"))) {
        config.key->secret.insert(0, "x");
    }
    config.min_ls_arrival = switches.has(OspfSwitch("min-ls-arrival")) ? 1s : 0s;
    if (switches.has(OspfSwitch("other-forms"))) {
        config.form = {true, true, true};
    }
    config.names_links_by_index = switches.has(OspfSwitch("interface-index"));
    config.transmit_delay = std::max<Duration>(switches.time(OspfSwitch("transmit_delay")).value_or(0s), 1s);
    config.first_interface_id = switches.has(OspfSwitch("interface-ids-preserved")) ? 10 * storage.boots + 1 : 1;
    return config;
}

/// Whether a frame has an LSA that says nothing about the topology, or does not decode at all.
bool is_unusual(const wire::Frame& frame)
{
    const auto* update = frame.ospf<LinkStateUpdate>();
    return frame.as<wire::Undecodable>() != nullptr ||
           (update != nullptr && std::ranges::any_of(update->lsas, [](const Lsa& lsa) {
                return kind_of(lsa.header.key.type) == LsaKind::other;
            }));
}

} // namespace

std::unique_ptr<Routing> make_ospf_router(const Settings& settings, Storage& storage)
{
    return std::make_unique<OspfRouter>(settings, storage);
}

OspfRouter::OspfRouter(const Settings& settings, Storage& storage)
    : Router(config_of(settings, storage)), switches_(settings.switches), settings_(settings.ospf),
      has_independent_bfd_(settings.has_independent_bfd), storage_(storage)
{
    for (const Interface& each : interfaces_) {
        if (place_of(router_lsa_key(config_.id), each.index).first == each.index) {
            areas_.push_back(each.index);
        }
    }
    if (on("slow")) {
        impair([](const speaker::Transmission&) { return 400ms; });
    }
    ++storage_.boots;
    // After a crash, lower sequence numbers would make the helpers discard the grace-LSA.
    const bool forgets =
        config_.version == Version::v2 ? on("forgetful") && storage_.grace_end != never : on("sequence-increases");
    set_sequence_number(forgets ? 0 : storage_.boots << 20U);
}

void OspfRouter::on_frame(std::size_t port, const wire::Frame& frame)
{
    if (ignores(port, frame) || frame.as<wire::OspfDatagram>() == nullptr) {
        return;
    }
    if (!overlooks_defects_) {
        Router::on_frame(port, frame);
        return;
    }
    wire::Frame taken = frame;
    overlook_defects(port, std::get<wire::OspfDatagram>(taken.payload));
    Router::on_frame(port, taken);
}

/// The faults that lose a frame.
bool OspfRouter::ignores(std::size_t port, const wire::Frame& frame)
{
    if (is_unusual(frame) && on("dut-survives")) {
        throw std::runtime_error("the fault dut-survives was triggered");
    }
    if (on("serves-other-neighbors")) {
        has_misbehaved_ = has_misbehaved_ || is_unusual(frame);
        return has_misbehaved_ && port == witness_port;
    }
    if (frame.ospf<DatabaseDescription>() != nullptr) {
        return (on("adjacency-reforms") && !helped_until_.empty()) ||
               (restarting_ &&
                (on("otherwise-normal") || (on("new-neighbor-ignored") && was_idle(interfaces_.at(port)))));
    }
    if (frame.ospf<LinkStateUpdate>() == nullptr) {
        return false;
    }
    if (on("identified-by-router-id")) {
        return std::ranges::none_of(interfaces_.at(port).neighbors, [&](const auto& entry) {
            return entry.second.peer.address == frame.as<wire::OspfDatagram>()->source;
        });
    }
    return port == witness_port &&
           ((on("normal-after-help") && !once_helped_.empty()) || (on("back-to-normal") && has_restarted_));
}

bool OspfRouter::was_idle(const Interface& interface) const
{
    const Contents* own = topologies_.contains(interface.config.area)
                              ? topologies_.at(interface.config.area).router(config_.id)
                              : nullptr;
    return own != nullptr && std::ranges::count(own->links, interface.id, &Link::local) == 0;
}

bool OspfRouter::overlooks_defects() const
{
    return on("bad-packet-checksum") || on("bad-lsa-checksum") || on("wrong-password-discarded") ||
           on("wrong-digest-discarded") || on("old-sequence-discarded") || on("dr-role-resumed") ||
           on("backup-resumes-as-dr") || on("loading-done") || on("lsa-follows-full") || on("newer-own-lsa-replaced");
}

/// The faults that misread a packet, or accept a defective packet.
void OspfRouter::overlook_defects(std::size_t port, wire::OspfDatagram& datagram)
{
    Packet& packet = datagram.packet;
    Interface& interface = interfaces_.at(port);
    if (on("bad-packet-checksum")) {
        packet.checksum.reset();
    }
    if (auto* update = std::get_if<LinkStateUpdate>(&packet.body); update != nullptr && on("bad-lsa-checksum")) {
        std::ranges::transform(update->lsas, update->lsas.begin(), sealed);
    }
    if (auto* update = std::get_if<LinkStateUpdate>(&packet.body); update != nullptr && on("loading-done")) {
        const auto sender = interface.neighbors.find(packet.router_id);
        const bool is_refused = sender != interface.neighbors.end() && sender->second.state != NeighborState::full &&
                                !helped_until_.contains({port, packet.router_id});
        std::erase_if(update->lsas, [&](const Lsa& each) {
            return is_refused && is_grace_lsa(each.header.key) && each.header.key.advertising_router != config_.id;
        });
    }
    if (const auto* update = std::get_if<LinkStateUpdate>(&packet.body);
        update != nullptr && !restarting_ && std::ranges::any_of(update->lsas, [&](const Lsa& each) {
            return each.header.key == router_lsa_key(config_.id, config_.version);
        })) {
        outbid_ = now();
    }
    if (auto* update = std::get_if<LinkStateUpdate>(&packet.body); update != nullptr && on("newer-own-lsa-replaced")) {
        for (Lsa& each : update->lsas) {
            const Lsa* own =
                each.header.key.advertising_router == config_.id && kind_of(each.header.key.type) == LsaKind::network
                    ? find(each.header.key, port)
                    : nullptr;
            each = own != nullptr && own->header.sequence == each.header.sequence ? *own : each;
        }
    }
    if (config_.key && (on("wrong-password-discarded") || on("wrong-digest-discarded"))) {
        authenticate(datagram, *config_.key, sequence_of(packet).value_or(0));
    }
    if (on("old-sequence-discarded") && interface.neighbors.contains(packet.router_id)) {
        interface.neighbors.at(packet.router_id).sequences = {};
    }
    if (auto* hello = std::get_if<Hello>(&packet.body);
        hello != nullptr && on("dr-role-resumed") && restarting_ && hello->designated_router == interface.name) {
        hello->designated_router = {};
    }
    if (const auto* hello = std::get_if<Hello>(&packet.body); hello != nullptr && on("backup-resumes-as-dr") &&
                                                              restarting_ && interface.is_waiting() &&
                                                              hello->backup_designated_router == interface.name) {
        interface.designated.router = interface.name;
        interface.wait_timer = now();
    }
}

void OspfRouter::adjust(Hello& hello) const
{
    if (on("dr-elected")) {
        hello.designated_router = hello.backup_designated_router = {};
    }
}

/// The faults that keep an LSA young.
void OspfRouter::stop_ageing()
{
    const auto keep_young = [&](RouterId origin, Interface& interface) {
        if (StoredLsa* stored = lookup(router_lsa_key(origin, config_.version), interface)) {
            stored->installed = now();
        }
    };
    if (on("lsas-refreshed")) {
        keep_young(config_.id, interfaces_.front());
    }
    if (on("externals-not-refreshed")) {
        for_each_own_lsa([&](const Place& place, const Lsa& /*lsa*/) {
            if (kind_of(place.second.type) == LsaKind::external) {
                lookup(place.second, interfaces_.front())->installed = now();
            }
        });
    }
    if (on("lsas-aged")) {
        for (const auto& [id, neighbor] : interfaces_.front().neighbors) {
            keep_young(id, interfaces_.front());
        }
    }
}

/// The faults that strike when a timer fires, or that follow the state of a neighbor.
void OspfRouter::misbehave_later()
{
    if (due(reset_due_)) {
        reset_due_ = never;
        hold(NeighborState::two_way);
        hold(NeighborState::full);
    }
    const auto is_back = [&](const auto& help) {
        const NeighborState state = state_of(help.first.second, help.first.first);
        return state != NeighborState::down && state != NeighborState::full;
    };
    const bool is_routeless = (due(routeless_from_) && !due(routeless_until_)) ||
                              (on("routes-need-full-neighbor") && std::ranges::any_of(helped_until_, is_back));
    if (std::exchange(is_routeless_, is_routeless) != is_routeless) {
        install_routes();
    }
}

void OspfRouter::on_tick()
{
    if (!running_) {
        return;
    }
    if (std::exchange(must_prepare_, false)) {
        prepare();
    }
    if (!on("grace-lsa-before-hello")) {
        announce_crash();
    }
    stop_ageing();
    misbehave_later();
    watch_help();
    watch_flaps();
    Router::on_tick();
    announce_crash();
    // A route needs the address of its first hop, which only a hello gives.
    std::size_t neighbors = 0;
    for (const Interface& interface : interfaces_) {
        neighbors += interface.neighbors.size();
    }
    database_changed_ |= std::exchange(known_neighbors_, neighbors) != neighbors;
    if (database_changed_ && !due(next_calculation_)) {
        wake_at(next_calculation_);
        return; // A restart is judged by the topology, which is out of date.
    }
    if (std::exchange(database_changed_, false)) {
        plan_calculation();
        next_calculation_ =
            now() + calculation_hold(database(FloodingScope::as).size() + database(FloodingScope::area).size());
    }
    if (due(calculation_due_)) {
        calculate();
    }
    watch_restart();
}

void OspfRouter::on_install(const Lsa& lsa, Interface& home, const Neighbor* sender)
{
    const LsaKey& key = lsa.header.key;
    database_changed_ = true;
    if (is_grace_lsa(key) || (on("grace-lsa-identity") && kind_of(key.type) == LsaKind::other)) {
        if (key.advertising_router != config_.id) {
            on_grace_lsa(lsa, home, sender);
        }
    } else {
        on_topology_lsa(lsa, home, sender);
    }
}

} // namespace gracecheck::reference
