// How a case ends in which the DUT is the helper: the neighbor comes back, and the traffic is judged.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

using wire::isis::Hello;
using wire::isis::ThreeWay;

/// Why a hello of the neighbor allows the DUT to stop forwarding over the adjacency. Null if it does not.
const char* disturbance_by(const Record& hello, std::optional<std::uint32_t> circuit_id, wire::MacAddress dut)
{
    const Restart flags = restart_of(hello).value_or(Restart{});
    const std::optional<ThreeWay> three_way = three_way_of(hello);
    if (flags.sa) {
        return "the neighbor set SA";
    }
    if (hello.frame.source != mac_on(test_link, neighbor_host)) {
        return "the neighbor's system ID came from another MAC address";
    }
    if (flags.rr) {
        return nullptr;
    }
    using wire::isis::LanNeighbor;
    const bool has_adjacency =
        three_way
            ? three_way->state == ThreeWayState::up &&
                  three_way->circuit_id == circuit_id.value_or(three_way->circuit_id.value_or(0))
            : std::ranges::count(wire::isis::entries<LanNeighbor>(tlvs_of(hello)), dut, &LanNeighbor::address) > 0;
    return has_adjacency ? nullptr : "a hello of the neighbor did not have the adjacency";
}

} // namespace

bool Helping::excuse_loss(const Record& start) const
{
    const auto excuse = [&](const char* reason, Time from) {
        lab().expect_loss(reason, from);
        return true;
    };
    const auto has_expired = [&](Time expiry, Time now) {
        return now >= timing().earliest_end(expiry) &&
               excuse("the neighbor's holding time ran out", timing().earliest_end(expiry));
    };
    Time expiry = start.time + holding_time() - timing().next_hello;
    bool is_planned = false;
    Time plan_end{};
    bool was_answered = true;
    std::optional<std::uint32_t> circuit_id;
    const std::deque<Record>& records = lab().trace().records;
    for (auto record = records.begin() + static_cast<std::ptrdiff_t>(start.number); record != records.end(); ++record) {
        const auto* hello = record->frame.isis<Hello>();
        const Restart flags = restart_of(*record).value_or(Restart{});
        if (has_expired(expiry, record->time)) {
            return true;
        }
        if (record->malformed_on_purpose && record->frame.isis<wire::isis::Lsp>() == nullptr) {
            return excuse("the neighbor sent a malformed packet", record->time);
        }
        if (is_planned) {
            plan_end = record->time + timing().tolerance; // The DUT may handle an LSP before the hello ahead of it.
        }
        if (record->time <= plan_end && record->frame.isis<wire::isis::Lsp>() != nullptr) {
            return excuse("an LSP was flooded while the neighbor planned a restart",
                          record->time - timing().transmission);
        }
        if (hello == nullptr || record->link != test_link) {
            continue;
        }
        if (hello->source == neighbor_id) {
            if (const char* reason = disturbance_by(*record, circuit_id, lab().dut_mac(test_link))) {
                return excuse(reason, record->time);
            }
            circuit_id = three_way_of(*record).value_or(ThreeWay{}).circuit_id;
            was_answered = false;
            if (!flags.rr && !flags.pr) {
                // After a PR, the DUT may go back to its own holding time.
                const Seconds given(hello->holding_time);
                expiry = record->time + (is_planned ? std::min(given, lab().timers().dead_interval) : given);
            }
            is_planned = flags.pr;
        } else if ((flags.ra || flags.pa) && flags.neighbor.value_or(neighbor_id) == neighbor_id &&
                   hello->source == dut_id && !std::exchange(was_answered, true)) {
            expiry = record->time + Seconds(flags.remaining_time.value_or(0));
        }
    }
    return has_expired(expiry, lab().now());
}

void Helping::close(const Record& start) const
{
    restore_routers();
    lab().run_for(timing().tolerance);
    if (excuse_loss(start)) {
        await_recovery();
        lab().run_for(timing().tolerance);
    } else {
        lab().run_for(timing().next_hello + timing().completion);
    }
    if (!watched().empty()) {
        lab().check(helper_forwards, start).until(lab().now()).forwards(watched(), test_link);
    }
    report_lost_route(start);
}

} // namespace gracecheck::testcases::isis
