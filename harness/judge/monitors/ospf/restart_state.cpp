#include "judge/monitors/ospf/restart_state.hpp"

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

} // namespace gracecheck::judge::monitors::ospf
