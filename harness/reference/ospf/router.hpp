// The OSPFv2 and OSPFv3 reference router, as restarting router and as helper.
#pragma once

#include "reference/ospf/faults.hpp"
#include "reference/ospf/topology.hpp"
#include "reference/routing.hpp"
#include "speaker/ospf/router.hpp"
#include "wire/ospf/grace.hpp"

namespace gracecheck::reference {

/// An OSPFv2 or OSPFv3 router with SPF, area borders, and both roles of RFC 3623 and RFC 5187.
class OspfRouter : public Router, public Routing {
public:
    OspfRouter(const Settings& settings, Storage& storage);

    speaker::Node& node() override { return *this; }
    void begin(bool restart) override;
    void plan_restart(bool planned) override { must_prepare_ = planned; }
    void withdraw_external() override { settings_.external_networks.clear(); }
    void disable_helper() override;
    [[nodiscard]] std::vector<speaker::bfd::Peer> bfd_peers() const override;
    void on_bfd(const speaker::bfd::Change& change) override;
    void shut_down() override;

private:
    /// A neighbor on one interface.
    using Adjacency = std::pair<std::size_t, RouterId>;
    /// How a restart stands, by the adjacencies in the LSAs from before it. The greatest of several counts.
    enum class Progress : std::uint8_t { complete, waiting, own_lsa_missing, inconsistent };
    enum class PathType : std::uint8_t { intra_area, inter_area, external };

    struct Path {
        PathType type{};
        std::uint32_t cost = 0;
        AreaId area;
        std::set<Route> hops; ///< None to a network of its own.
    };

    [[nodiscard]] bool on(OspfSwitch name) const { return switches_.has(name); }

    // router.cpp: what comes in, and the order of all else.
    void on_frame(std::size_t port, const wire::Frame& frame) override;
    [[nodiscard]] bool overlooks_defects() const;
    [[nodiscard]] bool ignores(std::size_t port, const wire::Frame& frame);
    /// The router-LSA from before the restart has no link on this interface.
    [[nodiscard]] bool was_idle(const Interface& interface) const;
    void stop_ageing();
    void misbehave_later();
    void overlook_defects(std::size_t port, wire::OspfDatagram& datagram);
    void adjust(Hello& hello) const override;
    void on_tick() override;
    /// Helping and restarting turn on every hello.
    bool absorb(std::size_t /*port*/, const wire::Frame& /*frame*/) override { return false; }
    void on_install(const Lsa& lsa, Interface& home, const Neighbor* sender) override;

    // helper.cpp
    [[nodiscard]] bool helps(const Interface& interface, RouterId neighbor, Duty duty) const override;
    void on_grace_lsa(const Lsa& lsa, const Interface& interface, const Neighbor* sender);
    [[nodiscard]] bool understands(const GraceLsa& grace) const;
    [[nodiscard]] const Neighbor* restarter_in(const Lsa& lsa, const GraceLsa& grace, const Interface& interface,
                                               const Neighbor* sender) const;
    [[nodiscard]] std::optional<Seconds> granted_period(const GraceLsa& grace, RouterId neighbor) const;
    [[nodiscard]] bool may_enter(const Adjacency& adjacency) const;
    [[nodiscard]] std::vector<Adjacency> all_with(RouterId neighbor) const;
    void on_topology_lsa(const Lsa& lsa, Interface& home, const Neighbor* sender);
    [[nodiscard]] bool overlooks(const LsaKey& changed, const Neighbor& helped) const;
    void stop_help(const Adjacency& adjacency);
    [[nodiscard]] bool loses_inactivity_timer() const;
    void watch_help();

    // restarter.cpp
    void restore_database();
    void prepare();
    void announce_crash();
    [[nodiscard]] Lsa grace_lsa(const Interface& interface, RestartReason reason) const;
    [[nodiscard]] Progress progress() const;
    [[nodiscard]] Progress progress_over(const Link& link, AreaId area) const;
    void watch_restart();
    void mishandle_own_lsa();
    /// Whether a fault makes the router re-originate or flush this LSA during its restart.
    [[nodiscard]] bool mishandles(const Lsa& lsa) const;
    [[nodiscard]] bool is_stuck() const;
    void end_restart();

    // routes.cpp
    /// Reads the database into `topologies_`.
    void survey();
    /// Calculates at once, or after the SPF delay.
    void plan_calculation();
    void calculate();
    void add_paths(const Interface& first);
    void add_external_paths(const Database& database, LsaKind kind);
    [[nodiscard]] std::optional<Route> route_by(const Topology::Reached& reached, AreaId area) const;
    [[nodiscard]] const Interface* interface_of(const Link& link, AreaId area) const;
    void find_virtual_neighbor(const Interface& transit, const Contents& router, const Route& route);
    void number_prefixes();
    void install_routes();
    [[nodiscard]] bool is_operational(const Interface& interface) const override;

    // advertising.cpp
    [[nodiscard]] OwnLsas wanted_lsas() const override;
    void add_routes(OwnLsas& lsas) const;
    void distort(const Place& place, Lsa& lsa) const;
    void add_route(OwnLsas& lsas, std::size_t interface, LsaKind kind, const Reach& reach) const;
    void add_summaries(OwnLsas& lsas, const Interface& first) const;
    void add_translations(OwnLsas& lsas, const Interface& first) const;
    void add_opaque_lsas(OwnLsas& lsas) const;
    [[nodiscard]] bool is_stub_router() const { return !due(max_metric_until_); }
    void watch_flaps();
    /// Calls `visit` with each of its own LSAs of area or AS scope that is not flushed.
    void for_each_own_lsa(const std::function<void(const Place&, const Lsa&)>& visit) const;

    Switches switches_;
    OspfSettings settings_;
    bool has_independent_bfd_;
    Storage& storage_;
    bool overlooks_defects_ = overlooks_defects();
    bool distorts_after_restart_ = on("same-lsas-afterwards") || on("other-metrics-afterwards") ||
                                   on("extra-prefix-afterwards") || on("bit-e-lost");
    std::vector<std::size_t> areas_; ///< The first interface of each.

    std::map<Adjacency, Time> helped_until_;
    std::set<Adjacency> once_helped_;
    std::set<Adjacency> once_expired_;
    std::set<Adjacency> returned_;                  ///< The helped neighbors that have begun a database exchange.
    std::map<Adjacency, Time> uncancelled_;         ///< For the fault that does not cancel a grace timer.
    std::map<Adjacency, std::set<LsaKey>> changes_; ///< Those on a retransmission list that are no mere refresh.

    bool must_prepare_ = false;
    bool must_announce_crash_ = false;
    bool has_restarted_ = false;
    bool has_misbehaved_ = false; ///< For the faults that strike once, or that last from then on.

    Time restart_ended_ = never;
    Time max_metric_until_{};
    bool must_abort_ = false;           ///< A BFD session has shown that forwarding has stopped.
    std::optional<Lsa> old_router_lsa_; ///< For the fault that keeps the contents from before the restart.
    Time reset_due_ = never;            ///< For the fault that starts its adjacencies anew.
    /// For the faults that have no routes for a time.
    Time routeless_from_ = never;
    Time routeless_until_ = never;
    bool is_routeless_ = false;

    Duration spf_delay_ = switches_.time(OspfSwitch("spf_delay")).value_or(0s);
    Time calculation_due_ = never;
    bool has_old_routes_ = false; ///< The restart has ended, and no routing calculation has followed yet.
    std::size_t known_neighbors_ = 0;
    bool database_changed_ = true;
    Time next_calculation_{};
    std::map<AreaId, Topology> topologies_;
    std::map<wire::IpPrefix, Path> paths_;
    std::map<RouterId, Path> boundary_routers_;
    std::map<wire::IpPrefix, std::uint32_t> lsa_ids_; ///< RFC 5187 3.1.
    Routes ever_known_;
    std::optional<Routes> installed_;
    // For the fault that does not install a route again.
    Time first_installed_ = never;
    std::set<wire::IpPrefix> removed_late_;
    // For the fault that omits a neighbor.
    Time outbid_ = never; ///< When a neighbor last sent a newer instance of the router-LSA.
    std::set<RouterId> full_;
    std::set<RouterId> omitted_;
};

} // namespace gracecheck::reference
