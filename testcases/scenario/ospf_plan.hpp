// Reads the topology and the DUT's settings of an OSPF scenario.
#pragma once

#include "script/stage.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::scenario {

struct OspfPlan {
    /// Throws `Mistake` if the outline is wrong.
    explicit OspfPlan(const script::Outline& outline);

    ospf::Network network{"scenario"};
    ospf::Options options{.has_own_ending = true};
    script::Needs needed;

private:
    void read_link(const script::Argument& topology);
    void read_areas(const script::Argument& topology);
    void read_features(const script::Argument& topology, const script::Argument& dut, wire::Protocol protocol);
    void read_dut(const script::Argument& dut);
};

} // namespace gracecheck::testcases::scenario
