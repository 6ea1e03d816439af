// The interface, routes and non-volatile storage that the IS-IS and OSPF reference routers share.
#pragma once

#include "reference/settings.hpp"
#include "speaker/bfd/endpoint.hpp"
#include "speaker/ospf/database.hpp"

#include <memory>
#include <set>

namespace gracecheck::reference {

struct Route {
    wire::LinkId link{};
    wire::MacAddress mac;
    wire::IpAddress next_hop;

    auto operator<=>(const Route&) const = default;
};

/// The equal-cost next hops of each prefix.
using Routes = std::map<wire::IpPrefix, std::set<Route>>;

/// What outlasts the routing software (RFC 3623 2.1).
struct Storage {
    /// The database of an OSPF router that keeps it, by interface. Only the simulation stores this and the next three.
    std::map<std::pair<std::size_t, wire::ospf::LsaKey>, speaker::ospf::StoredLsa> lsas;
    std::uint32_t starts_in_restart = 0;
    bool was_aborted = false; ///< The last restart ended before all adjacencies were back.
    bool was_helping = false; ///< The router was in helper mode when its software ended.
    Time grace_end = never;   ///< Of a restart that has been announced and is not over.
    std::uint32_t boots = 0;
    std::vector<wire::Bytes> lsps; ///< The database of an IS-IS router that keeps it. Only the simulation stores this.

    Routes routes; ///< For an IS-IS fault that changes the forwarding table. Only the simulation stores this.

    bool operator==(const Storage&) const = default;
};

/// How long a routing calculation holds the next one off, so that loading a large database takes few of them.
constexpr Duration calculation_hold(std::size_t database_size)
{
    return 20ms * static_cast<int>(database_size / 1000);
}

/// The routing software of either protocol, as the daemon and the simulation run it.
class Routing {
public:
    Routing() = default;
    Routing(const Routing&) = delete;
    Routing& operator=(const Routing&) = delete;
    virtual ~Routing() = default;

    virtual speaker::Node& node() = 0;
    /// `restart` means that the forwarding table has been kept.
    virtual void begin(bool restart) = 0;
    virtual void plan_restart(bool planned) = 0;
    virtual void withdraw_external() {}
    virtual void disable_helper() {}
    /// The neighbors with which the router wants a BFD session, if their link has BFD.
    [[nodiscard]] virtual std::vector<speaker::bfd::Peer> bfd_peers() const = 0;
    virtual void on_bfd(const speaker::bfd::Change& change) = 0;
    /// The software is about to end.
    virtual void shut_down() {}
    /// The whole forwarding table, whenever that is to be replaced.
    std::optional<Routes> take_routes() { return std::exchange(new_routes_, std::nullopt); }

protected:
    std::optional<Routes> new_routes_;
};

std::unique_ptr<Routing> make_isis_router(const Settings& settings, Storage& storage);
std::unique_ptr<Routing> make_ospf_router(const Settings& settings, Storage& storage);

/// Starts the protocol that the settings configure. `storage` must outlive it.
std::unique_ptr<Routing> boot(const Settings& settings, Storage& storage, bool restart, Time now);

} // namespace gracecheck::reference
