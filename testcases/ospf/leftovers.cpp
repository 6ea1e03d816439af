// Removes the LSAs and neighbors that earlier cases have left in an attached DUT.
#include "judge/launch.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {

void Scene::clear_leftovers()
{
    // Use the case's own routers. A DUT that is still in helper mode may accept no other router on that link.
    add_neighbors();
    std::set<RouterId> present{dut_id};
    for (Neighbor& neighbor : neighbors_) {
        neighbor.await_full();
        present.insert(neighbor.id());
    }
    // Each router replaces or flushes its own LSAs, except its grace-LSAs. Flushing the grace-LSAs ends helper mode.
    for (const Neighbor& neighbor : neighbors_) {
        const std::size_t interface = neighbor.interface().index;
        for (const FloodingScope scope : {FloodingScope::link, FloodingScope::area, FloodingScope::as}) {
            const speaker::ospf::Database database = neighbor.router().database(scope, interface);
            for (const auto& [key, stored] : database) {
                const bool unkept = key.advertising_router != dut_id && kind_of(key.type) == LsaKind::other;
                if (unkept || !present.contains(key.advertising_router)) {
                    Lsa flushed = stored.lsa;
                    flushed.header.age = max_age;
                    neighbor.router().flood(flushed, interface);
                }
            }
        }
    }
    // A DUT that is still restarting has no router-LSA to show until its grace period is over.
    lab_->require(
        "the DUT has recovered from the previous case and advertises the witness",
        [&] { return lab_->holds(witness().advertised()); }, 2 * timing_.long_period + timing_.settling);
    settle();

    for (const Neighbor& neighbor : neighbors_) {
        neighbor.router().stop();
    }
    lab_->run_for(timing_.detection);
    const judge::Pattern remembers{
        "", [](const Record& record) { return record.sender == judge::Sender::dut && judge::shows_neighbor(record); }};
    lab_->require(
        "the DUT has dropped the neighbors of the previous case",
        [&] {
            const Record* hello = lab_->last(remembers);
            return hello == nullptr || lab_->now() - hello->time > timing_.reaction;
        },
        timing_.long_period);
    neighbors_.clear();
}

} // namespace gracecheck::testcases::ospf
