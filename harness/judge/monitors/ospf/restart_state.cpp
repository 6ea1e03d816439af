#include "judge/monitors/ospf/restart_state.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {

RestartState::RestartState(Context& its_context, View& its_view, RouterId restarting, const Port& first_sender,
                           Mark first)
    : context(its_context), view(its_view), router(restarting), name(router.str()),
      ledger(context.begin_restart(view.protocol(), "restart", name)),
      windows(windows_of(context.assumed, first_sender)), announced(first)
{
}

bool RestartState::is_adjacent() const
{
    return std::ranges::all_of(
        helps, [&](const Help& each) { return !each.adjacency.is_listed() || each.adjacency.full_since(back); });
}

Time RestartState::earliest_expiry() const
{
    Time first = expiry;
    for (const auto& [port, request] : requests) {
        first = std::min(first, request.expiry);
    }
    // A capture may begin with a retransmission, whose LS age is rounded down.
    return windows.earliest_expiry(first - Windows::age_step);
}

Duration RestartState::transmit_delay() const
{
    Duration longest = Windows::age_step;
    for (const auto& [port, request] : requests) {
        longest = std::max<Duration>(longest, port->transmit_delay());
    }
    return longest;
}

const Request* RestartState::request_for(const Help& help) const
{
    const auto found = requests.find(help.adjacency.own);
    return found != requests.end() ? &found->second : nullptr;
}

Rule RestartState::rule(std::string_view requirement, const std::string& expected) const
{
    return {requirement, name, name + " " + expected};
}

void RestartState::enter(const RuleCheck& check, Proof needed, const std::vector<Mark>& marks) const
{
    ledger.judge({check.requirement, name, check.expected}, check.holds, needed, check.subject, marks);
}

std::string RestartState::cause_of(Ending ending) const
{
    if (ending == Ending::completed) {
        return "every adjacency in the capture was Full again";
    }
    if (ending == Ending::expired) {
        return fmt::format("{} had not ended the restart when the grace period expired", name);
    }
    if (ending == Ending::cancelled) {
        return fmt::format("{} ended the restart without going down", name);
    }
    const auto trigger = [&](Mark end, const Help& help) {
        if (help.bfd_loss && !help.bfd_loss->mark.is_after(end)) {
            return " after the BFD session had left state Up";
        }
        return change && end.is_after(change) ? " after a topology change" : "";
    };
    const auto stop_of = [](const Help& help) { return help.withdrawn ? help.withdrawn : help.dr_changed; };
    const Help* first = nullptr;
    for (const Help& help : helps) {
        first = stop_of(help) && (first == nullptr || stop_of(*first).is_after(stop_of(help))) ? &help : first;
    }
    if (first != nullptr) {
        return fmt::format("{} stopped helping{}", first->adjacency.peer->key.router.str(),
                           trigger(stop_of(*first), *first));
    }
    for (const Help& help : helps) {
        if (help.adjacency.is_listed() && (!help.full || help.full.is_after(exit))) {
            return fmt::format("{} ended the restart{} while the adjacency to {} was not Full", name,
                               trigger(exit, help), help.adjacency.peer->key.router.str());
        }
    }
    return fmt::format("{} ended the restart while an adjacency was not Full", name);
}

} // namespace gracecheck::judge::monitors::ospf
