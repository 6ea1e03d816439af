// RFC 8706 section 6: with authentication, only a hello with the right key signals anything.
#include "testcases/isis/helping.hpp"
#include "testcases/isis/remote.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* suppresses = "rfc8706/4.1/suppress-adjacency";

/// Sends the neighbor's hellos with this TLV, and with another key or none.
const Record& send_forged(Helping& scene, const Restart& restart, const std::optional<wire::isis::Key>& key)
{
    std::vector<const Record*> sent;
    for (const Circuit& circuit : scene.circuits()) {
        speaker::Transmission hello = scene.hello(scene.neighbor(), circuit.level, restart);
        forge(hello, key);
        sent.push_back(&scene.lab().send(
            hello, Scene::says(scene.neighbor(),
                               "sends a hello " + signal_of(restart) +
                                   (key ? ", authenticated with a wrong key" : ", without authentication"))));
    }
    return *sent.front();
}

void add_forgeries(const Authentication& method, const std::string& name, const std::optional<wire::isis::Key>& key)
{
    const std::vector<Network> networks{{Role::point_to_point, Levels::two}, {Role::dis, Levels::both}};
    const std::string what =
        key ? " with a wrong " + method.name + " key" : " without " + method.name + " authentication";
    add_cases("isis/helper/" + method.name + "-request-" + name,
              "The DUT ignores an RR" + what + ", and answers an RR with the correct key", networks,
              needs("helper") + method.needed(), covers(immediate_ra, adjacency_kept, method.requirement),
              [=](Lab& lab, const Network& network) {
                  Helping scene(lab, network, {.key = method.key});
                  const Record& last = scene.go_silent();
                  lab.check(method.requirement, send_forged(scene, {.rr = true}, key))
                      .within(scene.timing().next_hello)
                      .dut_never_sends(hello_with(scene.circuits().front(), {.ra = true}));
                  const Record& request = scene.request();
                  if (scene.expect_ra(request) != nullptr) {
                      scene.expect_kept(adjacency_kept, request, last.time + scene.holding_time());
                  }
              });
    add_cases("isis/helper/" + method.name + "-suppression-" + name,
              "The DUT ignores an SA" + what + ", and obeys an SA with the correct key", networks,
              needs("helper") + method.needed() + since_rfc3847(), covers(suppresses, method.requirement),
              [=](Lab& lab, const Network& network) {
                  Helping scene(lab, network, {.key = method.key});
                  const Level level = scene.levels().front();
                  scene.go_silent();
                  lab.check(method.requirement, send_forged(scene, {.sa = true}, key))
                      .within(scene.timing().reaction)
                      .keeps(scene.advertised(level));
                  lab.check(suppresses, scene.send(scene.neighbor(), {.sa = true}))
                      .within(scene.timing().reaction)
                      .reaches(!scene.advertised(level));
              });
}

CASES
{
    for (const Authentication& method : authentications()) {
        add_forgeries(method, "wrong-key", wire::isis::Key{method.key.algorithm, another_key});
        add_forgeries(method, "no-key", std::nullopt);
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
