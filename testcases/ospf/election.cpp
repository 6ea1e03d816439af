// RFC 2328 9.4: the election on which every case on a broadcast network rests.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

CASE("ospf/base/dr-election", "The DUT's hellos name the DR of a broadcast network", on(dut_dr, dut_bdr), needs(),
     covers(dr_elected))
{
    Scene scene(lab, variant, {.skips_convergence = true});
    const Neighbor& neighbor = scene.restarter();
    lab.require(hears(test_link, neighbor.id()), scene.timing().adjacency);
    const wire::Ipv4Address dr = variant.dut_is_dr() ? neighbor.adjacency().dut.address : neighbor.address();
    const Record& hello = scene.restarter().next_hello();
    lab.step(neighbor.says("sends a hello, which the DUT's election takes into account"), hello);
    lab.check(dr_elected, hello).within(scene.timing().adjacency).dut_sends(hello_with_dr(test_link, dr));
}

} // namespace
} // namespace gracecheck::testcases::ospf
