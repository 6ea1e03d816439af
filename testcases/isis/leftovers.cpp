// Clears the state that earlier cases have left in an attached DUT.
#include "judge/launch.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {

void Scene::clear_leftovers()
{
    const Duration patience = t2() + 2 * timing_.long_holding_time;
    Peer& witness = add_router(witness_id, port(witness_link, neighbor_host), dut_priority);
    witness.start();
    // The neighbor may have announced a planned restart of several hours. Only the neighbor's hellos end that state.
    Peer& neighbor = add_router(neighbor_id, port(test_link, neighbor_host), 0);
    neighbor.start();
    // A DUT that is still restarting sends no such LSP.
    for (const Level level : levels()) {
        lab_->require(lsp_lists(level, {dut_id}, {witness_id}), patience);
    }
    lab_->require(
        "the neighbor is adjacent to the DUT",
        [&] { return neighbor.state_of(dut_id, levels().front()) == speaker::isis::AdjacencyState::up; }, patience);
    neighbor.stop();
    lab_->run_for(neighbor.config().holding_time);
    await_quiet(patience);
    witness.purge_all_but(dut_id);
    lab_->require(
        "the DUT has acknowledged the purges of the previous case's LSPs", [&] { return witness.idle(); },
        timing_.synchronization);
    witness.stop();

    lab_->run_for(witness.config().holding_time);
    const judge::Pattern busy{"", [](const Record& record) {
                                  if (record.sender != judge::Sender::dut || !judge::is_hello(record)) {
                                      return false;
                                  }
                                  return judge::shows_neighbor(record) ||
                                         restart_of(record).value_or(Restart{}).flags() != 0;
                              }};
    lab_->require(
        "the DUT's hellos show no neighbor and no restart flag from the previous case",
        [&] {
            const Record* hello = lab_->last(busy);
            return hello == nullptr ||
                   lab_->now() - hello->time > timing_.next_hello + lab_->timers().origination_interval;
        },
        patience);
}

} // namespace gracecheck::testcases::isis
