// Compares what the DUT and the emulated routers advertise with what they advertised in the converged network.
#pragma once

#include "testcases/ospf/proceedings.hpp"

namespace gracecheck::testcases::ospf {

class Advertisements {
public:
    explicit Advertisements(const Proceedings& so_far);

    /// Takes in the frames that have come since.
    void catch_up() { read_to(trace_->records.size()); }

    Advertised dut{dut_id};
    std::map<RouterId, Advertised> testers;
    const Record* last_of_dut = nullptr; ///< The last frame with one of the DUT's router-LSAs.

private:
    void read_to(std::size_t frame);

    const judge::Trace* trace_;
    std::size_t seen_;
};

/// The DUT has the same neighbors and the same DR as at first. A neighbor that the DUT must help counts as Full.
bool is_as_converged(const Proceedings& so_far);

} // namespace gracecheck::testcases::ospf
