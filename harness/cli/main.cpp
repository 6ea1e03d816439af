#include "cli/listing.hpp"
#include "reference/daemon.hpp"
#include "report/report.hpp"
#include "runner/run.hpp"
#include "runner/selection.hpp"
#include "runner/selftest.hpp"
#include "testcases/catalogue.hpp"

#include <CLI/CLI.hpp>

#include <iostream>

namespace gracecheck::cli {
namespace {

constexpr const char* examples = R"(Examples:
  gracecheck run --dut frr 'ospfv3/*' 'isis/base/*'
  gracecheck run --dut my-router.json ospfv2/helper --exclude '*/p2p' --out report
  gracecheck run --dut sim:rfc5306 'isis/helper/*'
  gracecheck list 'ospfv2/malformed/*'

Exit status: 2 for bad usage, a set-up problem, any error or a run that judged
nothing; else 1 for any fail; else 3 for any inconclusive; else 0.)";

int dispatch(int count, char** arguments)
{
    CLI::App app("Tests whether a router's graceful restart conforms to the RFCs, and proves it with packets.",
                 "gracecheck");
    app.set_version_flag("--version", "gracecheck " GRACECHECK_VERSION);
    app.footer(examples);
    app.require_subcommand(0, 1);

    runner::RunOptions options{
        .program = count > 0 ? *arguments : "gracecheck", .out = "gracecheck-report", .jobs = runner::default_jobs()};
    std::vector<std::string> patterns;
    std::vector<std::string> excluded;
    bool json = false;

    CLI::App* run = app.add_subcommand("run", "Run cases against a router");
    CLI::App* list = app.add_subcommand("list", "Show the cases");
    CLI::App* coverage = app.add_subcommand("coverage", "Show each requirement and the cases that test it");
    CLI::App* selftest = app.add_subcommand("selftest", "Test the cases against the reference router and its faults");
    bool list_switches = false;
    selftest->add_flag("--list", list_switches, "Only show the reference router's editions, variations and faults");
    // What the profile `reference` runs. Help does not show it.
    CLI::App* router = app.add_subcommand("reference-router")->group("");
    std::string configuration;
    bool restart = false;
    router->add_option("CONFIGURATION", configuration)->required();
    router->add_flag("--restart", restart);

    run->add_option("--dut", options.dut, "A profile's path, or a built-in name: frr, bird, reference, sim")
        ->type_name("DUT")
        ->required();
    run->add_option("--out", options.out, "The report's folder; an earlier report in it is replaced")
        ->type_name("DIR")
        ->capture_default_str();
    run->add_option("-j,--jobs", options.jobs, "How many cases run side by side")
        ->type_name("N")
        ->check(CLI::Range(1, 512))
        ->capture_default_str();
    for (CLI::App* command : {run, list, selftest}) {
        command->add_option("PATTERN", patterns, "Case ids, in which * also matches /; all cases if there is none")
            ->type_name("");
        command->add_option("--exclude", excluded, "Leave these cases out; may be repeated")
            ->type_name("PATTERN")
            ->allow_extra_args(false);
    }
    for (CLI::App* command : {list, coverage}) {
        command->add_flag("--json", json, "Write JSON");
    }

    try {
        app.parse(count, arguments);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? report::exit_status::ok : report::exit_status::trouble;
    }

    const std::vector<script::Case>& cases = script::all_cases();
    if (run->parsed()) {
        return runner::run(runner::select(cases, patterns, excluded), testcases::catalogue(), options, std::cout);
    }
    if (router->parsed()) {
        reference::run_daemon(configuration, restart);
    }
    if (selftest->parsed() && !list_switches) {
        return runner::selftest(runner::select(cases, patterns, excluded), patterns.empty() && excluded.empty(),
                                testcases::catalogue(), std::cout);
    }
    if (selftest->parsed()) {
        std::cout << runner::describe_switches();
    } else if (list->parsed()) {
        std::cout << (json ? list_json : list_text)(runner::select(cases, patterns, excluded));
    } else if (coverage->parsed()) {
        std::cout << (json ? coverage_json : coverage_text)(testcases::catalogue(), cases);
    } else {
        std::cerr << app.help();
        return report::exit_status::trouble;
    }
    if (!std::cout.flush()) {
        throw std::runtime_error("cannot write to standard output");
    }
    return report::exit_status::ok;
}

} // namespace
} // namespace gracecheck::cli

int main(int count, char** arguments)
{
    try {
        return gracecheck::cli::dispatch(count, arguments);
    } catch (const std::exception& error) {
        std::cerr << "gracecheck: " << gracecheck::report::printable(error.what()) << '\n';
        return gracecheck::report::exit_status::trouble;
    }
}
