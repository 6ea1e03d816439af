// The description of a stream of probe traffic.
#pragma once

#include "wire/frame.hpp"

namespace gracecheck::script {

/// Numbered packets for the DUT to forward.
struct Stream {
    wire::LinkId link{};
    wire::MacAddress from;
    wire::MacAddress dut;
    wire::IpAddress source;
    wire::IpAddress destination;
    int per_second = 100; ///< 1 to 1000.
};

} // namespace gracecheck::script
