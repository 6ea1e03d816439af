// Runs the tasks of `run` and `interop` in parallel, and collects their results in a report.
#pragma once

#include "dut/site.hpp"
#include "lab/lag_gauge.hpp"
#include "runner/baseline_gate.hpp"
#include "script/parameters.hpp"

namespace gracecheck::runner {

struct RunOptions {
    std::string program; ///< How gracecheck was called, for the commands that rerun a case.
    std::string dut;
    std::string out;
    std::size_t jobs = 1;
    BaselineOptions baseline;
    std::optional<report::Shard> shard;
    std::string command; ///< The whole command line.
    std::size_t repeat = 1;
    script::Parameters parameters;
    int speed = 1;
};

/// What gives one result.
struct Task {
    std::string id;
    std::string title;
    std::string rerun;
    std::optional<std::string> unsupported; ///< Why it is not run, if so.
    Duration limit{};
    /// Those of its DUTs. The first makes its process; if that is null, it runs in a thread of this one.
    std::vector<dut::Site*> sites;
    std::optional<report::Pairing> pairing;
    /// It is given the report's folder.
    std::function<report::CaseResult(const std::filesystem::path&)> body;
    std::vector<std::string> requirements;
};

struct Plan {
    std::string dut_name;
    std::string dut_version;
    std::vector<Task> tasks;
    std::size_t jobs = 1;
    Duration patience{}; ///< How long an interrupted task may take to end.
    bool asks_operator = false;
    bool tries_again = true; ///< An inconclusive task gets a second attempt.
    report::Origin origin;
    const judge::Catalogue* catalogue = nullptr;
    lab::LagGauge* lag = nullptr; ///< If the tasks tell theirs.
    Duration bearable_lag{};
};

/// How long a task may take with this DUT.
Duration time_limit(const dut::Profile& profile, wire::Protocol protocol);

/// Runs the tasks side by side, shows them on `out`, writes the report and returns the exit status.
int execute(const Plan& plan, const RunOptions& options, BaselineGate gate, std::ostream& out,
            report::Report* report = nullptr);

} // namespace gracecheck::runner
