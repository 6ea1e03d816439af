// Defines and parses the command line.
#pragma once

#include "capture/analysis.hpp"
#include "runner/merge_reports.hpp"
#include "runner/schedule.hpp"
#include "runner/selftest.hpp"

#include <span>

namespace gracecheck::cli {

/// What the command line says.
struct Arguments {
    std::string command; ///< Empty if the command line names none.
    std::string help;
    runner::RunOptions run{.jobs = 0};
    std::vector<std::string> patterns;
    std::vector<std::string> excluded;
    std::vector<std::string> folders;
    std::vector<std::string> duts;
    std::vector<std::string> captures;
    capture::Hints hints;
    runner::SelftestOptions selftest;
    runner::ReportOptions report;
    std::string key; ///< For `verify`.
    std::string file;
    std::string model = "process";
    std::string suite;
    std::vector<std::string> requirements;
    std::vector<std::string> protocols;
    std::vector<std::string> scenarios; ///< The paths of `--cases`.
    std::optional<std::size_t> walks;
    bool walks_faults = false;
    std::vector<std::string> faults;
    bool chooses_core = false;
    bool json = false;
    bool merges = false;
    bool list_switches = false;
    bool restart = false;
};

/// Returns an exit status if there is nothing more to do, because help was asked for or the command line is wrong.
std::optional<int> parse_arguments(std::span<char*> words, Arguments& given);

} // namespace gracecheck::cli
