// Runs the monitors over the trace of a case.
#pragma once

#include "judge/monitors/observer.hpp"
#include "judge/trace.hpp"

/// Monitors judge any trace, with no script.
namespace gracecheck::judge {

inline constexpr std::string_view survival_requirement = "gracecheck/robustness/dut-survives";

/// Runs the monitors over a trace, which may still grow.
class Watch {
public:
    Watch(const Trace& trace, monitors::Observer::Deadlines deadlines);

    /// Up to the trace's last frame.
    const std::deque<monitors::Ledger>& restarts();
    std::vector<monitors::Episode> finish(const Catalogue& catalogue);

private:
    const Trace& trace_;
    monitors::Observer observer_;
    std::size_t seen_ = 0;
};

/// The Router ID or system ID in the DUT's last packet that has one. Empty if there is no such packet.
std::string id_of_dut(const Trace& trace);

/// Whether the DUT has survived, and each requirement that the monitors have seen it break.
/// `death` says how the DUT's process ended, if it did.
std::vector<Check> run_monitors(const Trace& trace, const Catalogue& catalogue,
                                const std::optional<std::string>& death);

/// The same, with the violations of the set-up apart from the others.
struct Monitored {
    std::vector<Check> checks;
    std::vector<Check> set_up_flaws;
    std::vector<Observation> observations; ///< What the monitors report without blame.
};
Monitored monitor_case(const Trace& trace, const Catalogue& catalogue, const std::optional<std::string>& death);

} // namespace gracecheck::judge
