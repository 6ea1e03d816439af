// RFC 8706 3.2.1: a helper with other metrics, a second topology or an unnumbered link.
#include "testcases/isis/helping.hpp"

namespace gracecheck::testcases::isis {
namespace {

CASES
{
    for (const Feature& each : features()) {
        add_cases("isis/helper/restart-with-" + each.name,
                  "With " + each.words +
                      ", the DUT keeps the adjacency of a restarting neighbor and forwards to that neighbor",
                  each.networks, needs("helper") + each.needed, covers(immediate_ra, adjacency_kept),
                  [=](Lab& lab, const Network& network) {
                      Helping scene(lab, network, each.options);
                      const Record& last = scene.go_silent();
                      if (const Record& request = scene.request(); scene.expect_ra(request) != nullptr) {
                          scene.expect_kept(adjacency_kept, request, last.time + scene.holding_time() * 2 / 3);
                      }
                  });
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
