// One adjacency of a restarting OSPF router, as the packets of both routers show it.
#pragma once

#include "judge/monitors/ospf/view.hpp"

namespace gracecheck::judge::monitors::ospf {

/// The time windows for the routers on the link of this interface.
Windows windows_of(const Assumptions& assumed, const Port& port);

/// A rule for the router that owns the interface. `expected` is the sentence without that router's name.
Rule rule_for(const Port& port, std::string_view requirement, const std::string& expected);

/// Whether the capture would show a change to the LSAs of the router that owns `port`, although `absent` is down.
bool would_show(View& view, const Port& port, RouterId absent, Time since, Time now);

/// A pair of interfaces whose hellos list each other. `own` belongs to the router that goes down, and `peer` belongs to
/// the neighbor.
class Adjacency {
public:
    Adjacency(const View& view, Port& its_own, Port& its_peer);

    /// Whether the neighbor's LSAs list the router. Nothing if the capture lacks those LSAs, or no LSA would list it.
    [[nodiscard]] std::optional<bool> is_advertised() const;
    /// The neighbor's LSAs have listed this link itself, and not only a parallel link.
    [[nodiscard]] bool is_on_own_link() const { return by_interface_; }
    /// The frame with the neighbor's LSA that lists the router, if an LSA does.
    [[nodiscard]] Mark advertisement() const;
    /// That LSA and its entry for the router. Empty if no LSA lists the router.
    [[nodiscard]] Subject listing() const;
    /// The two routers form an adjacency, and do not stay in 2-Way.
    [[nodiscard]] bool is_wanted() const { return wanted_; }
    [[nodiscard]] bool own_is_dr() const { return kind_ == Kind::own_is_dr; }
    [[nodiscard]] bool peer_is_dr() const { return kind_ == Kind::peer_is_dr; }
    /// The router's own LSAs list the adjacency.
    [[nodiscard]] bool is_listed() const { return kind_ != Kind::neither; }

    [[nodiscard]] const Contact& from_own() const { return own->contacts.at(peer->key.router); }
    [[nodiscard]] const Contact& from_peer() const { return peer->contacts.at(own->key.router); }
    /// The last step of a database exchange that both sides have finished since then.
    [[nodiscard]] Mark full_since(Mark since) const;
    /// Both sides have described their databases since then, so that the router floods to the neighbor.
    [[nodiscard]] bool floods(Mark since) const;
    /// Since then, the router has neither listed the neighbor in a hello nor started a database exchange.
    [[nodiscard]] bool is_one_way_since(Mark since) const;
    /// Neither side has described its database since then, or the router has waited for an LSA since before `asked`.
    /// A newer request may have crossed the LSA.
    [[nodiscard]] bool is_surely_not_full(Mark since, Time asked) const;

    Port* own;
    Port* peer;

private:
    enum class Kind : std::uint8_t { point_to_point, own_is_dr, peer_is_dr, neither };

    [[nodiscard]] std::vector<const Instance*> lsas() const;
    [[nodiscard]] bool is_told_by(const Link& link) const;
    [[nodiscard]] bool is_listed_in(const Instance& lsa) const;
    [[nodiscard]] const Instance* listing_lsa() const;

    const View* view_;
    Kind kind_ = Kind::point_to_point;
    bool wanted_ = true;
    bool by_interface_ = false; ///< Parallel links can be told apart.
};

} // namespace gracecheck::judge::monitors::ospf
