#pragma once

#include "reference/switches.hpp"
#include "speaker/isis/router.hpp"

namespace gracecheck::reference {

struct Settings {
    Switches switches;
    speaker::isis::Config isis;
    std::vector<std::string> interfaces; ///< The name of each circuit's.
    Duration t1{};
    int t1_expirations = 0;
    Duration t2{};
    Duration overload_time{};
};

/// Reads the configuration file that profiles/reference.json describes. Throws std::runtime_error with the faulty line.
Settings parse_settings(const std::string& text);

} // namespace gracecheck::reference
