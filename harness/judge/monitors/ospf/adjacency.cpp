#include "judge/monitors/ospf/adjacency.hpp"

#include "judge/field_id.hpp"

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
                    .origination_interval = assumed.origination_interval.value_or(min_ls_interval + retransmission),
                    .spf_delay = assumed.spf_delay.value_or(0s)});
}

Rule rule_for(const Port& port, std::string_view requirement, const std::string& expected)
{
    const std::string name = port.key.router.str();
    return {requirement, name, name + " " + expected};
}

bool would_show(View& view, const Port& port, RouterId absent, Time since, Time now)
{
    return std::ranges::any_of(view.ports_of(port.key.router), [&](const Port* each) {
        const auto takes_lsas = [&](const auto& entry) {
            const auto& [neighbor, contact] = entry;
            return neighbor != absent && contact.peer != nullptr && contact.peer->is_steady(since, now) &&
                   each->lists(neighbor) &&
                   (contact.opened
                        ? contact.finished
                        : each->hello.designated_router.value == 0 || each->is_dr() || contact.peer->is_dr());
        };
        return each->key.area == port.key.area && each->last_update && each->is_steady(since, now) &&
               std::ranges::any_of(each->contacts, takes_lsas);
    });
}

Adjacency::Adjacency(const View& view, Port& its_own, Port& its_peer) : own(&its_own), peer(&its_peer), view_(&view)
{
    // The neighbor's hello decides, because the router may already have lost its state.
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

bool Adjacency::is_listed_in(const Instance& lsa) const
{
    return lsa.contents &&
           (std::ranges::count(lsa.contents->attached_routers, own->key.router) > 0 ||
            std::ranges::any_of(lsa.contents->links, [&](const Link& link) { return is_told_by(link); }));
}

std::optional<bool> Adjacency::is_advertised() const
{
    const std::vector<const Instance*> all = lsas();
    const auto lists = [&](const Instance* lsa) { return is_listed_in(*lsa); };
    return all.empty() ? std::nullopt : std::optional(std::ranges::any_of(all, lists));
}

const Instance* Adjacency::listing_lsa() const
{
    const Instance* latest = nullptr;
    for (const Instance* lsa : lsas()) {
        latest = is_listed_in(*lsa) && (latest == nullptr || lsa->seen.is_after(latest->seen)) ? lsa : latest;
    }
    return latest;
}

Mark Adjacency::advertisement() const
{
    const Instance* lsa = listing_lsa();
    return lsa != nullptr ? lsa->seen : Mark{};
}

Subject Adjacency::listing() const
{
    const Instance* lsa = listing_lsa();
    if (lsa == nullptr) {
        return {};
    }
    Subject subject = about(lsa->header).at(lsa->seen.frame);
    const std::vector<Link>& links = lsa->contents->links;
    const auto link = std::ranges::find_if(links, [&](const Link& each) { return is_told_by(each); });
    if (link == links.end()) {
        return std::move(subject).lists(FieldId::attached_routers, own->key.router, true);
    }
    const bool is_parallel = std::ranges::count_if(links, [&](const Link& each) {
                                 return each.type == link->type && each.to == link->to;
                             }) > 1;
    return std::move(subject).lists(
        FieldId::links, Value::link(link->type, link->to, is_parallel ? std::optional(link->local) : std::nullopt),
        true);
}

Mark Adjacency::full_since(Mark since) const
{
    const Contact& one = from_own();
    const Contact& other = from_peer();
    // The master is done when the slave has answered the master's last Database Description (RFC 2328 10.8).
    const bool is_unanswered = own->key.router > peer->key.router && one.sequence != other.sequence;
    if (!floods(since) || !one.finished || !other.finished || !one.requested.empty() || is_unanswered) {
        return {};
    }
    return one.progress.is_after(other.described) ? one.progress : other.described;
}

bool Adjacency::floods(Mark since) const
{
    return from_own().described.is_after(since) && from_peer().described.is_after(since);
}

bool Adjacency::is_one_way_since(Mark since) const
{
    return !own->lists(peer->key.router) && !from_own().listed.is_after(since) && !from_own().opened.is_after(since);
}

bool Adjacency::is_surely_not_full(Mark since, Time asked) const
{
    return (!from_own().described.is_after(since) && !from_peer().described.is_after(since)) ||
           (from_own().described.is_after(since) && !from_own().requested.empty() && from_own().progress.time < asked);
}

} // namespace gracecheck::judge::monitors::ospf
