// The time windows of RFC 2328, and one adjacency of a restarting OSPF router.
#pragma once

#include "judge/monitors/ospf/view.hpp"

namespace gracecheck::judge::monitors::ospf {

/// The windows of RFC 2328 for the routers on one link.
Windows windows_of(const Assumptions& assumed, const Port& port);

/// Two interfaces that heard each other when it was made: one of a router that is about to go down, and a neighbour's.
class Adjacency {
public:
    Adjacency(const View& view, Port& its_own, Port& its_peer);

    /// Whether the neighbour's LSAs tell of the router. Nothing if they have not been seen, or never would.
    [[nodiscard]] std::optional<bool> is_advertised() const;
    /// They have done so for this very link, and not perhaps for one beside it.
    [[nodiscard]] bool is_on_own_link() const { return by_interface_; }
    /// The frame with the LSA that this goes by.
    [[nodiscard]] Mark advertisement() const;
    /// The two form an adjacency, and do not stay in 2-Way.
    [[nodiscard]] bool is_wanted() const { return wanted_; }
    [[nodiscard]] bool own_is_dr() const { return kind_ == Kind::own_is_dr; }
    [[nodiscard]] bool peer_is_dr() const { return kind_ == Kind::peer_is_dr; }
    /// The router's own LSAs name it.
    [[nodiscard]] bool is_listed() const { return kind_ != Kind::neither; }

    [[nodiscard]] const Contact& from_own() const { return own->contacts.at(peer->key.router); }
    [[nodiscard]] const Contact& from_peer() const { return peer->contacts.at(own->key.router); }
    /// The last step of a database exchange that both sides have finished since then.
    [[nodiscard]] Mark full_since(Mark since) const;
    /// Both sides have described their databases since then, so that the router floods to the neighbour.
    [[nodiscard]] bool floods(Mark since) const;
    /// Neither has, or the router has waited for an LSA since before `asked`. A newer request may have crossed the LSA.
    [[nodiscard]] bool is_surely_not_full(Mark since, Time asked) const;

    Port* own;
    Port* peer;

private:
    enum class Kind : std::uint8_t { point_to_point, own_is_dr, peer_is_dr, neither };

    [[nodiscard]] std::vector<const Instance*> lsas() const;
    [[nodiscard]] bool is_told_by(const Link& link) const;

    const View* view_;
    Kind kind_ = Kind::point_to_point;
    bool wanted_ = true;
    bool by_interface_ = false; ///< Parallel links can be told apart.
};

} // namespace gracecheck::judge::monitors::ospf
