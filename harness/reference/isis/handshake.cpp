// How the reference router gets its adjacencies back, and the timer T1: RFC 8706 3.3, and section 4.2 of the draft.
#include "reference/isis/router.hpp"

namespace gracecheck::reference {

using dut::Edition;

bool IsisRouter::opens_with_rr() const
{
    return phase_ == Phase::restarting || (phase_ == Phase::starting && is(Edition::draft_01) && !on("starts-with-rr"));
}

Restart IsisRouter::own_flags() const
{
    if (planned_) {
        return {.pr = true,
                .remaining_time = seconds_field<std::uint16_t>(
                    on("pr-remaining-time")
                        ? 0s
                        : 2 * settings_.t2 + settings_.switches.time(Quantity("outage")).value_or(0s))};
    }
    const bool handshaken = std::ranges::any_of(handshakes_, [](const auto& entry) { return entry.second.cancelled; });
    const bool clears_early = (handshaken && on("sa-until-synchronized")) ||
                              (t2_.size() < each_of(config_.levels).size() && on("sa-ends-with-first-level"));
    return {.sa = phase_ == Phase::starting && !is(Edition::draft_01) && !on("sa-on-start") && !clears_early};
}

void IsisRouter::send_regular_hello(Circuit& circuit, Level level)
{
    config_.hello_interval = jittered(hello_interval_);
    const Handshake& exchange = handshake(circuit, level);
    const bool t1_runs = exchange.t1 != never && !exchange.cancelled;
    const bool quiet = on("quiet") && is(Edition::draft_01) && phase_ == Phase::restarting && t3_expired_ == never;
    if (quiet || (t1_runs && exchange.expirations == 0 && on("sa-hello-when-up")) ||
        (t1_runs && opens_with_rr() && !on("normal-hellos-inhibited"))) {
        return;
    }
    Restart flags = own_flags();
    flags.rr = t1_runs && exchange.expirations > 0 && on("rr-in-every-hello") && !on_in_phase("retry") &&
               !on_in_phase("retry-after-ra") && !on_in_phase("retry-after-csnp");
    if (flags.pr && on("pr-stays-set") && position(circuit) == 0 && level == hello_levels(circuit).back() &&
        std::exchange(pr_sent_, true)) {
        flags = {};
    }
    send_hello(circuit, level, flags);
}

ThreeWay IsisRouter::three_way(const Circuit& circuit) const
{
    ThreeWay option = Router::three_way(circuit);
    option = on("short-three-way") ? ThreeWay{option.state} : option;
    const auto exchange = handshakes_.find({position(circuit), each_of(config_.levels).front()});
    if (opens_with_rr() && option.state == ThreeWayState::down && exchange != handshakes_.end() &&
        !exchange->second.cancelled && !on("three-way-init")) {
        option.state = ThreeWayState::initializing;
    }
    return option;
}

std::optional<AdjacencyState> IsisRouter::next_state(const Circuit& circuit, AdjacencyState current,
                                                     const Pdu& pdu) const
{
    if (current != AdjacencyState::up && lacks_bfd(circuit, pdu)) {
        return AdjacencyState::down;
    }
    if (circuit.is_lan() ? on("lan-adjacency") : on("three-way-handshake")) {
        return AdjacencyState::up;
    }
    const std::optional<ThreeWay> option = first<ThreeWay>(pdu.tlvs);
    const auto exchange = handshakes_.find({position(circuit), each_of(config_.levels).front()});
    if (circuit.is_lan() || !option || !opens_with_rr() || exchange == handshakes_.end() ||
        exchange->second.cancelled) {
        return Router::next_state(circuit, current, pdu);
    }
    if (option->neighbor_circuit_id.value_or(circuit.id) != circuit.id) {
        return on("wrong-circuit-id-ignored") ? AdjacencyState::up : AdjacencyState::initializing;
    }
    if (on("up-on-ra") && phase_ == Phase::restarting) {
        return AdjacencyState::initializing;
    }
    return Router::next_state(circuit, std::max(current, AdjacencyState::initializing), pdu);
}

void IsisRouter::set_state(Circuit& circuit, Level level, Adjacency& adjacency, AdjacencyState state)
{
    const bool comes_up = state == AdjacencyState::up && adjacency.state != state;
    const Time next_hello = circuit.next_hello;
    Router::set_state(circuit, level, adjacency, state);
    if (on("lazy-hellos") && phase_ == Phase::running) {
        circuit.next_hello = next_hello;
    }
    if (!comes_up) {
        return;
    }
    last_adjacency_ = now();
    if (phase_ == Phase::restarting && on("new-neighbor-not-advertised") && !old_neighbors_.empty() &&
        !old_neighbors_.contains({adjacency.id}) && !circuit.is_lan()) {
        newcomers_.insert(adjacency.id);
    }
    if (phase_ == Phase::restarting && on("eager-request") && !on("holding-time-covers-restart") &&
        !handshake(circuit, level).cancelled) {
        send_hello(circuit, level, {.rr = true});
    }
    times_up_[adjacency.id] += level == each_of(config_.levels).front() ? 1 : 0;
    if (is_overloaded(level)) {
        to_announce_.emplace(position(circuit), level); // RFC 8706 3.4.1.2, RFC 3277 section 2.
    }
    if (Handshake& exchange = handshake(circuit, level);
        phase_ == Phase::starting && exchange.t1 == never && !on("starts-with-rr")) {
        exchange.t1 = after(jittered(settings_.t1));
    }
}

void IsisRouter::on_acknowledgment(Circuit& circuit, Level level, const Pdu& pdu, const Restart& restart)
{
    if (circuit.is_lan() && !is(Edition::draft_01)) {
        const bool needs_addressee = is(Edition::rfc8706) ? on("needs-ra-addressee") : on("accept-ra-without-id");
        if (restart.neighbor ? *restart.neighbor != config_.id && !on_in_phase("ra-for-other") : needs_addressee) {
            t3_ = on("t3-from-others-ra") && phase_ == Phase::restarting
                      ? std::min(t3_, after(Seconds(restart.remaining_time.value_or(0))))
                      : t3_;
            return;
        }
    }
    Handshake& exchange = handshake(circuit, level);
    exchange.acknowledged = exchange.acknowledged || !(has_csnps(circuit, level) && on_in_phase("ra-after-csnp"));

    for (const Level each : on_in_phase("one-ra-for-both-levels") ? hello_levels(circuit) : std::vector<Level>()) {
        handshake(circuit, each).acknowledged = true;
    }
    set_t3(circuit, pdu, restart);
}

void IsisRouter::set_t3(const Circuit& circuit, const Pdu& pdu, const Restart& restart)
{
    if (phase_ == Phase::starting && on("starter-runs-t3")) {
        for (auto& [each, expiry] : t2_) {
            expiry = std::min(expiry, after(Seconds(restart.remaining_time.value_or(0))));
        }
    }
    if (phase_ == Phase::restarting && restart.remaining_time > 0x7fff && on("t3-is-signed")) {
        t3_ = t3_expired_ == never ? now() : t3_;
    }

    const bool neighbor_is_up =
        circuit.is_lan()
            ? std::ranges::count(entries<LanNeighbor>(pdu.tlvs), circuit.config.port.mac, &LanNeighbor::address) > 0
            : first<ThreeWay>(pdu.tlvs).value_or(ThreeWay{}).state == ThreeWayState::up;
    if (phase_ == Phase::restarting && t3_expired_ == never && restart.remaining_time && !on("t3-from-ra") &&
        (neighbor_is_up || (is(Edition::draft_01) && !on("t3-from-any-ra")) || on("t3-only-if-up"))) {
        if (t3_ != never && on("t3-from-first-ra")) {
            return;
        }
        t3_ = std::min(on("t3-minimum") ? never : t3_, after(Seconds(*restart.remaining_time)));
    }
}

void IsisRouter::on_incapable_hello(Circuit& circuit, Level level, const Pdu& pdu)
{
    const bool cancels_on_lan = is(Edition::draft_01) ? !on("lan-no-tlv-cancels") : on_in_phase("lan-no-tlv");
    const Handshake& exchange = handshake(circuit, level);
    if (exchange.cancelled || exchange.t1 == never || (circuit.is_lan() ? !cancels_on_lan : on_in_phase("no-tlv"))) {
        return;
    }
    cancel_t1(circuit, level);
    // Such a neighbor has not noticed the restart, and floods its database only if the adjacency is reinitialized.
    const ThreeWay option = first<ThreeWay>(pdu.tlvs).value_or(ThreeWay{});
    if (opens_with_rr() && option.state == ThreeWayState::up && option.neighbor_circuit_id == circuit.id &&
        !on("force-reinitialization")) {
        for (const Level each : each_of(config_.levels)) {
            for (auto& [mac, adjacency] : circuit.at(each).adjacencies) {
                set_state(circuit, each, adjacency, AdjacencyState::down);
            }
        }
        send_hello(circuit, level, {});
    }
}

bool IsisRouter::has_csnps(const Circuit& circuit, Level level)
{
    const auto complete = [&](Level each) { return csnp_sets_[{position(circuit), each}].complete; };
    if (on_in_phase("levels-apart")) {
        return std::ranges::any_of(each_of(config_.levels), complete);
    }
    return circuit.is_lan() ? complete(level) : std::ranges::all_of(each_of(config_.levels), complete);
}

void IsisRouter::run_t1(Circuit& circuit, Level level)
{
    Handshake& exchange = handshake(circuit, level);
    if (exchange.cancelled || exchange.t1 == never) {
        return;
    }
    const bool csnps = has_csnps(circuit, level);
    if ((exchange.acknowledged || on_in_phase("csnp-is-noted")) &&
        (csnps || (exchange.acknowledged && phase_ == Phase::starting && on("starting-ra-is-noted")))) {
        cancel_t1(circuit, level);
        return;
    }
    if (!due(exchange.t1)) {
        return;
    }
    bool never_gives_up = csnps ? on_in_phase("gives-up-after-csnp") : on_in_phase("gives-up");
    bool retries_late = csnps ? on_in_phase("retry-after-csnp") : on_in_phase("retry");
    if (exchange.acknowledged) {
        never_gives_up = on_in_phase("gives-up-after-ra");
        retries_late = on_in_phase("retry-after-ra");
    }
    if (retries_late && exchange.expirations > (opens_with_rr() ? -1 : 0) && ++exchange.skipped % 3 != 0) {
        exchange.t1 = after(settings_.t1);
        return;
    }
    if (++exchange.expirations >= settings_.t1_expirations + (opens_with_rr() ? 0 : 1) && !never_gives_up) {
        cancel_t1(circuit, level);
        return;
    }
    Restart flags = own_flags();
    flags.rr = true;
    send_hello(circuit, level, flags);
    exchange.t1 = after(jittered(settings_.t1));
}

void IsisRouter::cancel_t1(Circuit& circuit, Level level)
{
    if (!std::exchange(handshake(circuit, level).cancelled, true)) {
        circuit.next_hello = now();
        if (phase_ == Phase::restarting && position(circuit) == 0 && on("adjacencies-stay-up")) {
            std::ranges::for_each(circuit.levels, [](CircuitLevel& each) { each.adjacencies.clear(); });
        }
    }
}

} // namespace gracecheck::reference
