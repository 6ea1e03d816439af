// What a production network has around a restart, beyond the layout of its links.
#pragma once

#include "testcases/bfd.hpp"

namespace gracecheck::testcases::ospf {

struct Features {
    std::optional<Bfd> bfd;  ///< On the test link.
    bool has_ecmp = false;   ///< The neighbor and a third router on the second link advertise one network.
    bool has_detour = false; ///< The neighbor and the witness advertise a link between them, at a high cost.
    bool has_default_route = false;
    bool has_range = false;       ///< The DUT summarizes the network behind the neighbor into the backbone.
    bool has_translation = false; ///< The DUT translates a route of the witness from their NSSA.
    bool has_segment_routing = false;
    bool has_max_metric = false;   ///< The DUT advertises MaxLinkMetric for a time after it starts.
    bool has_passive_area = false; ///< The second link is passive, and alone in its area.

    [[nodiscard]] script::Needs needed() const;
};

} // namespace gracecheck::testcases::ospf
