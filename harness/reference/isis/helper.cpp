// The reference router as a helper: RFC 8706 3.2.1 to 3.2.3, and section 4.2 of the draft.
#include "reference/isis/router.hpp"

namespace gracecheck::reference {

using dut::Edition;

void IsisRouter::on_restart_request(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu)
{
    const auto& received = std::get<Hello>(pdu.fixed);
    const NodeId lan_id = adjacency.lan_id;
    const bool was_up = adjacency.state == AdjacencyState::up;
    const bool is_repeated = adjacency.restart_mode;
    adjacency.planned_restart = false;
    if (phase_ == Phase::running) {
        helped_.insert(adjacency.id);
        changes_ += on("helper-forwards") || on("avoids-restarter") || on("ecmp-route-lost") ? 1 : 0;
    }
    if (!was_up || on("adjacency-kept")) {
        accept_ordinary_hello(circuit, level, adjacency, pdu);
        if (was_up && phase_ == Phase::running) {
            set_state(circuit, level, adjacency, AdjacencyState::initializing);
        }
    } else {
        const bool refreshes = is(Edition::draft_01) ? on("hold-time-never-refreshed")
                                                     : (!adjacency.restart_mode && !on("hold-time-refreshed")) ||
                                                           on("hold-time-refreshed-once");
        if (refreshes) {
            adjacency.expiry = after(on("refreshes-with-old-time") ? old_holding_times_[adjacency.id]
                                                                   : Seconds(received.holding_time));
            old_expiry_ = on("restart-timer-survives") && phase_ == Phase::running ? adjacency.expiry : never;
        }
        adjacency.restart_mode = true;
        if (const auto option = first<ThreeWay>(pdu.tlvs); option && !on("ra-updates-three-way")) {
            adjacency.circuit_id = option->circuit_id;
        }
        if (on("dis-unchanged")) {
            adjacency.priority = 0;
        }
    }
    adjacency.lan_id = received.lan && on("lan-id-ignored") ? received.lan->lan_id : lan_id;
    if ((was_up || !on("ra-without-adjacency")) && !on_in_phase("answers-rr")) {
        schedule_reply(circuit, level, adjacency, false,
                       was_up && (!circuit.is_lan() || is_csnp_sender(circuit, level)) &&
                           !(is_repeated && on("answers-repeat-without-csnps")));
    }
}

void IsisRouter::on_other_hello(Circuit& circuit, Level level, Adjacency& adjacency, const Pdu& pdu,
                                const Restart& restart)
{
    const bool was_up = adjacency.state == AdjacencyState::up;
    const Time expiry = adjacency.expiry;
    if (adjacency.restart_mode && was_up && on("restart-mode-has-no-effect")) {
        adjacency.expiry = after(Seconds(std::get<Hello>(pdu.fixed).holding_time));
        return;
    }
    accept_ordinary_hello(circuit, level, adjacency, pdu);
    old_holding_times_[adjacency.id] = Seconds(std::get<Hello>(pdu.fixed).holding_time);
    if (due(old_expiry_ - config_.hello_interval) && helped_.contains(adjacency.id)) {
        adjacency.expiry = std::exchange(old_expiry_, never) - config_.hello_interval;
    }
    changes_ += adjacency.restart_mode && on("helper-forwards") ? 1 : 0;
    adjacency.restart_mode = adjacency.restart_mode && on("restart-mode-cleared");

    const bool was_planned = std::exchange(adjacency.planned_restart, restart.pr && was_up && restart.remaining_time);
    if (!adjacency.planned_restart) {
        if (on("plan-cancelled")) {
            adjacency.expiry = was_up ? std::max(adjacency.expiry, expiry) : adjacency.expiry;
        }
        return;
    }
    const bool is_again = on("only-first-plan-counts") && !has_planned_.emplace(level, adjacency.id).second;
    if ((was_planned && !on("pr-refreshes-once")) || on("pr-refreshes") || is_again) {
        adjacency.expiry = expiry;
    } else if (!on("pr-sets-holding-time")) {
        const Seconds asked(restart.remaining_time.value_or(0));
        promised_[adjacency.id] = now() + asked;
        if (!on("planned-state-maintained")) {
            adjacency.expiry = after(on("pa-remaining-time") ? 2 * asked : asked);
        }
    }
    if (!on("pa-sent")) {
        schedule_reply(circuit, level, adjacency, true, false);
    }
}

void IsisRouter::note_suppression(Adjacency& adjacency, bool was_up, const Restart& restart)
{
    // A starting router of RFC 8706 cannot set SA in the hello that carries its RA.
    bool suppressed = restart.sa || (adjacency.suppressed && (restart.ra || on("unsuppress-adjacency")));
    int& hellos = sa_hellos_[adjacency.id];
    hellos = restart.sa ? hellos + 1 : 0;
    if (on("suppress-adjacency") || (on("suppression-lasts") && hellos > 3) ||
        (on("new-adjacency-suppressed") && !adjacency.suppressed && (!was_up || hellos > 1))) {
        suppressed = false;
    }
    suppressed = suppressed && !(restart.rr && on("request-ends-suppression"));
    if (std::exchange(adjacency.suppressed, suppressed) != suppressed) {
        ++changes_;
    }
}

void IsisRouter::schedule_reply(const Circuit& circuit, Level level, const Adjacency& adjacency, bool to_plan,
                                bool resynchronizes)
{
    if (!circuit.is_lan() && level != each_of(config_.levels).back()) {
        return; // One hello has served both levels, and one answers it.
    }
    Time time = after(circuit.is_lan() && !on("no-ra-delay") ? 10ms + 1ms * static_cast<int>(random_() % 30) : 0ms);
    if (!to_plan && on("immediate-ra")) {
        time = circuit.next_hello;
    }
    if (resynchronizes && on("ra-before-lsps")) {
        resynchronize_neighbor(circuits_.at(position(circuit)), level);
        time = after(50ms);
    }
    replies_.emplace(time, Reply{position(circuit), level, adjacency.id, to_plan, resynchronizes});
}

std::optional<Restart> IsisRouter::answer_for(const Reply& reply)
{
    const auto& adjacencies = circuits_.at(reply.circuit).at(reply.level).adjacencies;
    for (const auto& [mac, adjacency] : adjacencies) {
        if (adjacency.id != reply.to || !(reply.to_plan ? adjacency.planned_restart : adjacency.requesting)) {
            continue;
        }
        const bool misleads = reply.to_plan && (on("pa-remaining-time") || on("planned-state-maintained"));
        const Time expiry = on("one-remaining-time") ? adjacencies.begin()->second.expiry : adjacency.expiry;
        const Duration remaining =
            (misleads ? promised_[reply.to] : expiry) - now() - (!reply.to_plan && on("ra-remaining-time") ? 5s : 0s);
        const bool names_itself = reply.to_plan ? on("pa-names-restarter") : on("ra-names-restarter");
        return Restart{.ra = !reply.to_plan,
                       .sa = own_flags().sa && !is(Edition::rfc8706),
                       .pa = reply.to_plan,
                       .remaining_time = seconds_field<std::uint16_t>(
                           on("time-is-one-octet") ? remaining % 256s : std::clamp<Duration>(remaining, 0s, 65535s)),
                       .neighbor = names_itself ? config_.id : reply.to};
    }
    return std::nullopt;
}

void IsisRouter::send_replies()
{
    while (!replies_.empty() && due(replies_.begin()->first)) {
        std::vector batch{replies_.extract(replies_.begin()).mapped()};
        const Reply first = batch.front();
        // A hello has room for more TLVs than these, but not for one for each neighbor of a large LAN.
        constexpr std::size_t most = 8;
        for (auto each = replies_.begin(); each != replies_.end() && batch.size() < most && on("joint-answers");) {
            const Reply& other = each->second;
            if (other.circuit == first.circuit && other.level == first.level &&
                std::ranges::count(batch, other.to, &Reply::to) == 0) {
                batch.push_back(replies_.extract(each++).mapped());
            } else {
                ++each;
            }
        }
        Circuit& circuit = circuits_.at(first.circuit);
        if (on("repeats-answers") && circuit.is_lan() && !first.to_plan && !is(Edition::draft_01)) {
            for (const auto& [mac, other] : circuit.at(first.level).adjacencies) {
                if (other.restart_mode && batch.size() < most && std::ranges::count(batch, other.id, &Reply::to) == 0) {
                    batch.insert(batch.begin(), Reply{first.circuit, first.level, other.id, false, false});
                }
            }
        }
        std::vector<Restart> answers;
        for (const Reply& reply : batch) {
            if (const std::optional<Restart> answer = answer_for(reply)) {
                answers.push_back(*answer);
            }
        }
        if (!answers.empty()) {
            send_hello(circuit, first.level, answers.front(), {answers.begin() + 1, answers.end()});
        }
        if (std::ranges::any_of(batch, &Reply::resynchronizes)) {
            resynchronize_neighbor(circuit, first.level);
        }
    }
}

void IsisRouter::resynchronize_neighbor(Circuit& circuit, Level level)
{
    for (const Level each : circuit.is_lan() ? std::vector{level} : each_of(config_.levels)) {
        CircuitLevel& state = circuit.at(each);
        const Time next_csnp = state.next_csnp;
        resynchronize(circuit, each);
        if (on("complete-csnps")) {
            state.next_csnp = next_csnp;
        }
        if (on("floods-all-lsps")) {
            std::erase_if(state.srm, [&](const auto& flag) { return flag.first.node.system != config_.id; });
        }
    }
}

bool IsisRouter::is_csnp_sender(const Circuit& circuit, Level level) const
{
    return std::ranges::none_of(circuit.at(level).adjacencies, [&](const auto& entry) {
        const auto& [mac, adjacency] = entry;
        const bool candidate = (adjacency.capable && !adjacency.restart_mode) || on("csnp-sender-on-lan");
        return adjacency.state == AdjacencyState::up && candidate &&
               std::pair(adjacency.priority, mac) > std::pair(circuit.config.priority, circuit.config.port.mac);
    });
}

/// 3.2.3 (a): a DIS that is about to restart cannot be relied on to pass an update around.
void IsisRouter::on_lsp_update()
{
    if (std::exchange(lsps_seen_, lsps_installed_) == lsps_installed_) {
        return;
    }
    for (Circuit& circuit : circuits_) {
        for (CircuitLevel& state : circuit.levels) {
            for (auto& [mac, adjacency] : state.adjacencies) {
                const bool is_dis = circuit.is_lan() && state.lan_id.system == adjacency.id;
                if (adjacency.planned_restart &&
                    (is_dis ? !on("restarting-dis-dropped") : on("drops-planned-on-change"))) {
                    adjacency.expiry = after(1ms);
                }
            }
        }
    }
}

} // namespace gracecheck::reference
