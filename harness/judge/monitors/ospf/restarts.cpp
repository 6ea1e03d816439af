#include "judge/monitors/ospf/restarts.hpp"

namespace gracecheck::judge::monitors::ospf {

Restart& Restarts::begin(Context& context, View& view, RouterId router, const Port& first_sender, Mark first)
{
    Restart& restart = all_.try_emplace(router, context, view, router, first_sender, first).first->second;
    follow(router);
    return restart;
}

void Restarts::follow(RouterId router)
{
    Restart& restart = all_.at(router);
    for (const RouterId each : restart.routers()) {
        by_router_[each][router] = &restart;
    }
    oldest_change_ = std::min(awaiting_change_.empty() ? never : oldest_change_, restart.oldest_change());
    awaiting_change_[router] = &restart;
}

void Restarts::close(RouterId router, Time now)
{
    Restart& restart = all_.at(router);
    restart.close(now);
    last_births_[router] = restart.last_birth();
    for (const RouterId each : restart.routers()) {
        by_router_[each].erase(router);
    }
    awaiting_change_.erase(router);
    all_.erase(router);
}

void Restarts::close_all(Time now)
{
    while (!all_.empty()) {
        close(all_.begin()->first, now);
    }
}

void Restarts::close_those_over(const Port& sender, Time now)
{
    if (all_.empty()) {
        return;
    }
    const bool sweeps = ++packets_since_sweep_ >= all_.size();
    packets_since_sweep_ = sweeps ? 0 : packets_since_sweep_;
    for (const auto& [router, restart] : sweeps ? all() : near(sender)) {
        if (restart->is_over(now)) {
            close(router, now);
        }
    }
}

Restart* Restarts::find(RouterId router)
{
    const auto found = all_.find(router);
    return found != all_.end() ? &found->second : nullptr;
}

std::optional<Time> Restarts::last_birth(RouterId router) const
{
    const auto found = last_births_.find(router);
    return found != last_births_.end() ? std::optional(found->second) : std::nullopt;
}

Restarts::Selection Restarts::all()
{
    Selection found;
    for (auto& [router, restart] : all_) {
        found.emplace_hint(found.end(), router, &restart);
    }
    return found;
}

void Restarts::add_involving(RouterId router, Selection& found)
{
    if (const auto known = by_router_.find(router); known != by_router_.end()) {
        found.insert(known->second.begin(), known->second.end());
    }
}

Restarts::Selection Restarts::involving(RouterId router)
{
    Selection found;
    add_involving(router, found);
    return found;
}

Restarts::Selection Restarts::near(const Port& sender)
{
    Selection found;
    if (all_.empty()) {
        return found;
    }
    add_involving(sender.key.router, found);
    for (const auto& [neighbor, contact] : sender.contacts) {
        add_involving(neighbor, found);
    }
    return found;
}

Restarts::Selection Restarts::concerned_by(const Port& sender, const LsaHeader& header, View::News news, Time now)
{
    Selection found = near(sender);
    add_involving(header.key.advertising_router, found);
    if (news == View::News::change ||
        (news == View::News::first_seen && (header.is_max_age() || birth_of(header, now) > oldest_change_))) {
        std::erase_if(awaiting_change_, [](const auto& each) { return !each.second->awaits_change(); });
        found.insert(awaiting_change_.begin(), awaiting_change_.end());
    }
    return found;
}

} // namespace gracecheck::judge::monitors::ospf
