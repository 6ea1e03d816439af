#include "cli/arguments.hpp"
#include "cli/init.hpp"
#include "cli/listing.hpp"
#include "reference/daemon.hpp"
#include "runner/analyze.hpp"
#include "runner/doctor.hpp"
#include "runner/explore.hpp"
#include "runner/interop.hpp"
#include "runner/merge_reports.hpp"
#include "runner/scenario_files.hpp"
#include "runner/selection.hpp"
#include "runner/selftest.hpp"
#include "runner/selftest_walks.hpp"
#include "runner/test_plan.hpp"
#include "runner/words.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/doctor/examinations.hpp"
#include "testcases/explore/grammars.hpp"
#include "testcases/interop/scenarios.hpp"
#include "testcases/scenario/stages.hpp"
#include "testcases/suites.hpp"

#include <fmt/format.h>

#include <iostream>

namespace gracecheck::cli {
namespace {

std::vector<const script::Case*> selected_by(const Arguments& given, const judge::Catalogue& catalogue)
{
    const runner::Suites& suites = given.run.suites;
    const auto* suite = given.suite == "core" ? &suites.core : nullptr;
    // With scenario files, only a pattern or a suite brings the built-in cases in.
    const bool is_only_scenarios = !given.scenarios.empty() && given.patterns.empty() && given.suite.empty();
    const std::vector<std::string> patterns = is_only_scenarios ? std::vector<std::string>{"user/*"} : given.patterns;
    return runner::narrowed(runner::select(script::known_cases(), patterns, given.excluded),
                            given.suite == "smoke" ? &suites.smoke : suite, given.requirements, catalogue);
}

int selftest(Arguments& given, const judge::Catalogue& catalogue, const script::StageBuilder& builder)
{
    if (given.walks) {
        const runner::WalkTrials trials{testcases::grammars(), builder, catalogue, given.patterns, *given.walks};
        return given.walks_faults || !given.faults.empty()
                   ? walk_faults(trials, given.faults, std::cout)
                   : walk_legal_routers(trials, given.selftest.first_router, std::cout);
    }
    const bool is_whole = given.patterns.empty() && given.excluded.empty();
    if (given.patterns.empty()) {
        given.patterns = {"*", "*/slow-*"}; // Some faults show in those alone.
    }
    if (given.chooses_core) {
        std::cout << runner::choose_core(selected_by(given, catalogue), catalogue, given.selftest,
                                         given.run.suites.smoke);
        return report::exit_status::ok;
    }
    return runner::selftest(selected_by(given, catalogue), is_whole, catalogue, std::cout, given.selftest);
}

int dispatch(Arguments& given)
{
    judge::Catalogue catalogue = testcases::catalogue();
    const script::StageBuilder builder = testcases::stage_builder();
    runner::load_scenarios(given.scenarios, builder, catalogue);
    given.run.suites = {runner::parse_suite(testcases::suite_lists().at("smoke")),
                        runner::parse_suite(testcases::suite_lists().at("core"))};
    given.selftest.core = given.run.suites.core;
    const auto selected = [&] { return selected_by(given, catalogue); };
    if (given.command == "run") {
        runner::require_outside(given.scenarios, given.run.out);
        return runner::run(selected(), catalogue, given.run, std::cout);
    }
    if (given.command == "explore") {
        return runner::explore(testcases::grammars(), builder, {given.patterns, given.walks}, catalogue, given.run,
                               std::cout);
    }
    if (given.command == "interop") {
        return runner::interop(testcases::scenarios(), {given.duts, given.patterns, given.excluded}, catalogue,
                               given.run, std::cout);
    }
    if (given.command == "analyze") {
        return runner::analyze(
            {given.run.program, given.captures, given.run.out, given.hints, given.run.command, given.merges}, catalogue,
            std::cout);
    }
    if (given.command == "doctor") {
        return runner::doctor(testcases::examinations(), given.protocols, catalogue, given.run, std::cout);
    }
    if (given.command == "report") {
        return merge_reports(given.folders, given.run.out, runner::BaselineGate(given.run.baseline, catalogue),
                             catalogue, std::cout, given.report);
    }
    if (given.command == "verify") {
        return runner::verify_report(given.file, std::cout, given.key);
    }
    if (given.command == "reference-router") {
        reference::run_daemon(given.file, given.restart);
    }
    if (given.command == "selftest" && !given.list_switches) {
        return selftest(given, catalogue, builder);
    }
    if (given.command == "selftest") {
        std::cout << runner::describe_switches();
    } else if (given.command == "init") {
        std::cout << report::printable(write_starter(given.file, given.model)) << '\n';
    } else if (given.command == "list") {
        std::cout << (given.json ? list_json : list_text)(selected());
    } else if (given.command == "plan") {
        std::cout << runner::test_plan(selected(), catalogue);
    } else if (given.command == "coverage") {
        std::cout << (given.json ? coverage_json : coverage_text)(catalogue, script::known_cases());
    } else {
        std::cerr << given.help;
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
    namespace exit_status = gracecheck::report::exit_status;
    int trouble = exit_status::trouble;
    try {
        gracecheck::cli::Arguments given;
        if (const std::optional<int> status = parse_arguments({arguments, static_cast<std::size_t>(count)}, given)) {
            return *status;
        }
        trouble = given.run.is_bisecting ? exit_status::cannot_be_tested : trouble;
        return gracecheck::cli::dispatch(given);
    } catch (const std::exception& error) {
        std::cerr << "gracecheck: " << gracecheck::report::printable(error.what()) << '\n';
        return trouble;
    }
}
