// How a router that starts or restarts gets its adjacencies back: RFC 8706 3.3.
#include "judge/monitors/isis/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {

void Restarter::judge_first_hello(const Port& port, const Before& before)
{
    const Mark now = port.last_hello;
    // A circuit that has only now come up takes no part.
    if (!before.last_hello || end_ || port.is_odd) {
        return;
    }
    const std::string observed =
        fmt::format("its first hello {} has {}", context_.on(port.key.link), describe(port.flags));
    if (phase_ == Phase::restarting) {
        ledger_.judge(rule("rfc8706/4.2/rr-on-restart", "sets RR in its first hello on each circuit"), port.flags.rr,
                      Proof::completeness, observed, {launch_, now});
    }
    if (phase_ == Phase::starting) {
        ledger_.judge(rule("rfc8706/4.3/sa-on-start", "sets SA in its first hello on each circuit"), port.flags.sa,
                      Proof::completeness, observed, {launch_, now});
    } else if (port.flags.rr && port.three_way && !port.is_lan()) {
        const bool is_down = port.three_way->state == ThreeWayState::down;
        ledger_.judge(rule("rfc8706/3.3.1/three-way-init", "begins in three-way state Initializing"), !is_down,
                      Proof::frames, is_down ? "it begins in state Down" : "it does not begin in state Down", {now});
    }
}

void Restarter::judge_three_way(const Port& port, Circuit& circuit)
{
    const Mark now = port.last_hello;
    // Two circuits that look alike would have taken turns before.
    const Proof proof = port.lan_id_changes > 2 ? Proof::completeness : Proof::frames;
    if (circuit.lan_id && !port.flags.rr && port.is_dis() && port.hello.lan && phase_ == Phase::restarting) {
        ledger_.judge(rule("rfc8706/3.3.1/lan-id-kept", "keeps the LAN ID " + circuit.lan_id->str()),
                      port.hello.lan->lan_id == circuit.lan_id, proof, "its hello has " + port.hello.lan->lan_id.str(),
                      {now});
    }
    if (port.is_lan() || !port.three_way || phase_ != Phase::restarting || end_) {
        return;
    }
    const ThreeWayState state = port.three_way->state;
    const bool neighbor_stays =
        !port.peers.empty() && port.peers.back()->keeps(port) && port.peers.back()->is_alive(now.time);
    if (circuit.confirmed && neighbor_stays && !circuit.cancelled && !port.is_authenticated &&
        (state == ThreeWayState::up || now.time > circuit.confirmed.time + windows_.tolerance)) {
        ledger_.judge(rule("rfc8706/3.3.1/up-on-ra", "brings the adjacency up on the RA"), state == ThreeWayState::up,
                      Proof::completeness, state == ThreeWayState::up ? "it does" : "its hello does not have it up",
                      {circuit.confirmed, now});
    }
    if (circuit.misled && !circuit.heard && state == ThreeWayState::up) {
        ledger_.broken(rule("rfc8706/3.3.1/wrong-circuit-id-ignored",
                            "stays Initializing while its neighbour echoes another circuit ID"),
                       Proof::completeness, "its hello has the adjacency up", {circuit.misled, now});
    }
    // A hello may cross the neighbour's, and the neighbour may start afresh of its own accord.
    if (circuit.stale && view_.follows(system_, Edition::rfc5306) &&
        (state == ThreeWayState::down || now.time > circuit.stale.time + windows_.tolerance)) {
        if (state == ThreeWayState::down || neighbor_stays) {
            ledger_.judge(rule("rfc8706/3.3.1/force-reinitialization",
                               "sends a hello in state Down to a neighbour that cannot help"),
                          state == ThreeWayState::down, Proof::completeness,
                          state == ThreeWayState::down ? "it does" : "the adjacency stays up", {circuit.stale, now});
        }
        circuit.stale = {};
    }
}

Mark Restarter::described(const Port& port, const Circuit& circuit) const
{
    Mark latest;
    for (const Level level : port.levels()) {
        const auto found = circuit.described.find(level);
        if (found == circuit.described.end()) {
            return {};
        }
        latest = found->second.is_after(latest) ? found->second : latest;
    }
    return launch_ ? latest : Mark{};
}

void Restarter::judge_t1(const Port& port, const Circuit& circuit)
{
    const Mark now = port.last_hello;
    if (!port.flags.rr) {
        return;
    }
    const bool hears_nobody =
        port.is_lan() ? port.lan_neighbors.empty() : port.three_way && port.three_way->state != ThreeWayState::up;
    if (phase_ == Phase::starting && !circuit.request && circuit.first.frame != now.frame && circuit.adjacencies == 0 &&
        hears_nobody) {
        ledger_.broken(rule("rfc8706/3.3.2/rr-only-after-t1", "keeps RR clear until it has an adjacency"),
                       Proof::completeness, "it sets RR while its hellos show none", {circuit.first, now});
    }
    // A regular hello of a LAN lists a neighbour before the adjacency is up, so only a point-to-point circuit shows
    // this.
    if (phase_ == Phase::starting && !port.is_lan() && !circuit.request && !circuit.has_shown_adjacency &&
        port.three_way && port.three_way->state == ThreeWayState::up && circuit.first.frame != now.frame) {
        ledger_.untimely(
            rule("rfc8706/3.3.2/sa-hello-when-up", "sends a hello with SA alone when an adjacency comes up"),
            Proof::completeness, "the first that has it up has RR too", {circuit.first, now});
    }
    // Once might be a second restart. The draft allows normal hellos in between.
    if (circuit.cancelled && circuit.relapses > 0 && phase_ == Phase::restarting &&
        view_.follows(system_, Edition::rfc5306)) {
        ledger_.broken(rule("rfc8706/3.3.1/normal-hellos-inhibited", "sends no normal hello while T1 runs"),
                       Proof::completeness, "it sends normal hellos between its requests", {circuit.cancelled, now});
    }
    // The regular hellos of a router that starts come between its requests.
    if ((phase_ == Phase::starting ? circuit.has_changed : circuit.relapses > 0 || circuit.cancelled) ||
        port.is_authenticated) {
        return;
    }
    const auto demand = [&](const char* requirement, const std::string& when, Mark cause) {
        if (now.time > cause.time + windows_.tolerance) {
            ledger_.broken(rule(requirement, "cancels T1 " + when), Proof::completeness,
                           fmt::format("it sends RR again {} later", span(cause, now)), {cause, now});
        }
    };
    const Mark csnps = described(port, circuit);
    if (circuit.incapable) {
        demand(by_phase("rfc8706/4.2/restarting-no-tlv", "rfc8706/4.3/starting-no-tlv"),
               "on a hello without the Restart TLV", circuit.incapable);
    } else if (circuit.unanswered && now.time > circuit.unanswered.time + windows_.tolerance) {
        ledger_.untimely(
            rule("draft-ietf-isis-restart-01/4.2/lan-no-tlv-cancels", "cancels T1 on a hello without the Restart TLV"),
            Proof::completeness, fmt::format("it sends RR again {} later", span(circuit.unanswered, now)),
            {circuit.unanswered, now});
    } else if (circuit.acknowledged && csnps && !circuit.is_acknowledged_by_name &&
               context_.assumed.edition == Edition::rfc5306) {
        demand("rfc5306/3.2/accept-ra-without-id", "on an RA that names nobody",
               csnps.is_after(circuit.acknowledged) ? csnps : circuit.acknowledged);
    } else if (circuit.acknowledged && csnps.is_after(circuit.acknowledged)) {
        demand(by_phase("rfc8706/4.2/restarting-csnp-after-ra", "rfc8706/4.3/starting-csnp-after-ra"),
               "when the CSNPs follow the RA", csnps);
    } else if (circuit.acknowledged && csnps) {
        demand(by_phase("rfc8706/4.2/restarting-ra-after-csnp", "rfc8706/4.3/starting-ra-after-csnp"),
               "when the RA follows the CSNPs", circuit.acknowledged);
    }
}

} // namespace gracecheck::judge::monitors::isis
