// The reference router's configuration, and the parser of its configuration file.
#pragma once

#include "dut/setup.hpp"
#include "reference/switches.hpp"
#include "speaker/isis/router.hpp"
#include "speaker/ospf/config.hpp"

namespace gracecheck::reference {

struct OspfSettings {
    speaker::ospf::Config router;
    dut::HelperPolicy helper;
    dut::RestartSupport restart = dut::RestartSupport::none;
    Seconds grace_period = 120s;
    std::vector<wire::IpPrefix> external_networks;
    wire::ospf::RouterId virtual_neighbor;
    std::optional<wire::IpPrefix> range;
    bool has_segment_routing = false;
    Duration max_metric_time{};
};

struct Settings {
    Switches switches;
    speaker::isis::Config isis;
    OspfSettings ospf; ///< It runs OSPF if this has interfaces, and IS-IS otherwise.
    // The name and the addresses on each link.
    std::vector<std::string> interfaces;
    std::vector<speaker::Port> ports;
    std::vector<speaker::Port> bfd_ports;
    bool has_independent_bfd = false;
    Duration t1{};
    int t1_expirations = 0;
    Duration t2{};
    Duration overload_time{};
    std::uint32_t seed = 1; ///< For the random delays and the jitter.
};

/// Reads the configuration file that profiles/reference.json describes. Throws std::runtime_error with the faulty line.
Settings parse_settings(const std::string& text);

} // namespace gracecheck::reference
