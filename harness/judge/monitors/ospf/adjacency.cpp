#include "judge/monitors/ospf/adjacency.hpp"

namespace gracecheck::judge::monitors::ospf {
namespace {

// RFC 2328 B and C.3.
constexpr Duration min_ls_interval = 5s;
constexpr Duration sample_retransmit_interval = 5s;

} // namespace

Windows windows_of(const Assumptions& assumed, const Port& port)
{
    const Duration retransmission = assumed.retransmit_interval.value_or(
        std::max<Duration>(sample_retransmit_interval, Seconds(port.hello.hello_interval)));
    return Windows({.tolerance = assumed.tolerance,
                    .dead_interval = port.dead_interval(),
                    .retransmit_interval = retransmission,
                    .origination_interval = assumed.origination_interval.value_or(min_ls_interval + retransmission)});
}

Adjacency::Adjacency(const View& view, Port& its_own, Port& its_peer) : own(&its_own), peer(&its_peer), view_(&view)
{
    // The neighbour's word counts, since the router may have lost its memory already.
    const Hello& said = peer->hello;
    if (said.designated_router == own->name()) {
        kind_ = Kind::own_is_dr;
    } else if (peer->is_dr()) {
        kind_ = Kind::peer_is_dr;
    } else if (said.designated_router.value != 0) {
        kind_ = Kind::neither;
        wanted_ = said.backup_designated_router == own->name() || said.backup_designated_router == peer->name();
    }
    by_interface_ = true;
    by_interface_ = is_advertised().value_or(false);
}

std::vector<const Instance*> Adjacency::lsas() const
{
    const LsaKind kind = kind_ == Kind::peer_is_dr ? LsaKind::network : LsaKind::router;
    std::vector<const Instance*> found;
    for (const auto* each : lsas_of(view_->database(), peer->key.router, type_of(view_->version(), kind))) {
        if (kind_ != Kind::neither && each->first.area == peer->key.area &&
            (kind == LsaKind::router || each->first.id.value == peer->local_id())) {
            found.push_back(&each->second);
        }
    }
    return found;
}

bool Adjacency::is_told_by(const Link& link) const
{
    const bool transit = kind_ == Kind::own_is_dr;
    return (link.type == LinkType::transit) == transit && link.to == (transit ? own->name() : own->key.router) &&
           (!by_interface_ || link.local == peer->local_id());
}

std::optional<bool> Adjacency::is_advertised() const
{
    const std::vector<const Instance*> all = lsas();
    const auto tells = [&](const Instance* lsa) {
        return lsa->contents &&
               (std::ranges::count(lsa->contents->attached_routers, own->key.router) > 0 ||
                std::ranges::any_of(lsa->contents->links, [&](const Link& link) { return is_told_by(link); }));
    };
    return all.empty() ? std::nullopt : std::optional(std::ranges::any_of(all, tells));
}

Mark Adjacency::advertisement() const
{
    Mark latest;
    for (const Instance* lsa : lsas()) {
        latest = lsa->seen.is_after(latest) ? lsa->seen : latest;
    }
    return latest;
}

Mark Adjacency::full_since(Mark since) const
{
    const Contact& one = from_own();
    const Contact& other = from_peer();
    if (!floods(since) || !one.finished || !other.finished || !one.requested.empty()) {
        return {};
    }
    return one.progress.is_after(other.described) ? one.progress : other.described;
}

bool Adjacency::floods(Mark since) const
{
    return from_own().described.is_after(since) && from_peer().described.is_after(since);
}

bool Adjacency::is_surely_not_full(Mark since, Time asked) const
{
    return (!from_own().described.is_after(since) && !from_peer().described.is_after(since)) ||
           (from_own().described.is_after(since) && !from_own().requested.empty() && from_own().progress.time < asked);
}

} // namespace gracecheck::judge::monitors::ospf
