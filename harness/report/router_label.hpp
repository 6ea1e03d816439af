// Decodes the key `router` of a check in report.json.
#pragma once

#include <string>
#include <string_view>

namespace gracecheck::report {

/// In report format 1, an analysis stores a Router ID or system ID: "198.18.0.2".
/// An interoperability scenario stores "ROLE NAME (ID)": "helper frr (198.18.0.2)".
struct RouterLabel {
    std::string role; ///< "restarter" or "helper". Empty in an analysis.
    std::string dut;  ///< The DUT's name. Empty in an analysis.
    std::string id;

    static RouterLabel decode(std::string_view stored);

    /// "helper frr", or else the id.
    [[nodiscard]] std::string name() const { return role.empty() ? id : role + " " + dut; }
};

} // namespace gracecheck::report
