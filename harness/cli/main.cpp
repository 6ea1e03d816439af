#include "cli/init.hpp"
#include "cli/listing.hpp"
#include "reference/daemon.hpp"
#include "runner/analyze.hpp"
#include "runner/doctor.hpp"
#include "runner/interop.hpp"
#include "runner/merge_reports.hpp"
#include "runner/selection.hpp"
#include "runner/selftest.hpp"
#include "runner/shard.hpp"
#include "runner/test_plan.hpp"
#include "runner/words.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/greeting.hpp"
#include "testcases/interop/scenarios.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iostream>

namespace gracecheck::cli {
namespace {

constexpr const char* examples = R"(Examples:
  gracecheck run --dut frr 'ospfv3/*' 'isis/base/*'
  gracecheck init my-router.json --from container
  gracecheck doctor --dut my-router.json
  gracecheck run --dut my-router.json ospfv2/helper --exclude '*/p2p' --out report
  gracecheck run --dut my-router.json --shard 1/2 --out shard-1
  gracecheck report shard-1 shard-2 --out report --baseline known.json
  gracecheck report last-release this-build --out changes
  gracecheck verify report
  gracecheck run --dut sim:rfc5306 'isis/helper/*'
  gracecheck run --dut bird --speed 20 '*/slow-*'
  gracecheck interop frr bird --only 'ospfv3/*'
  gracecheck analyze outage.pcapng
  gracecheck list 'ospfv2/malformed/*'

Exit status (the first line that applies):
  2  bad usage, a set-up problem, a case ended in an error, or nothing was judged
  1  a case failed
  3  a case was inconclusive
  0  none of the above
With --baseline, status 2 is the same. Otherwise the status is 0 if the results
match the baseline, and 1 if they differ.)";

/// What the command line says.
struct Arguments {
    runner::RunOptions run{.jobs = 0};
    std::vector<std::string> patterns;
    std::vector<std::string> excluded;
    std::vector<std::string> folders;
    std::vector<std::string> duts;
    std::vector<std::string> captures;
    capture::Hints hints;
    runner::SelftestOptions selftest;
    std::string file;
    std::string model = "process";
    bool json = false;
    bool list_switches = false;
    bool restart = false;
};

void define_analyze(CLI::App& analyze, Arguments& given)
{
    analyze
        .add_option("CAPTURE", given.captures,
                    "pcap or pcapng files, optionally gzip-compressed; - reads standard input")
        ->type_name("")
        ->required();
    std::vector<std::string> editions(wire::isis::edition_names.size());
    std::ranges::transform(wire::isis::edition_names, editions.begin(), [](const auto& each) { return each.first; });
    analyze
        .add_option_function<std::string>(
            "--edition",
            [&](const std::string& name) {
                for (const auto& [known, edition] : wire::isis::edition_names) {
                    given.hints.edition = known == name ? edition : given.hints.edition;
                }
            },
            "Judge IS-IS routers by this edition; by default, any edition is accepted")
        ->type_name("NAME")
        ->check(CLI::IsMember(editions));
    analyze.add_option("--router", given.hints.routers, "Judge only this Router ID or system ID; may be repeated")
        ->type_name("ID")
        ->allow_extra_args(false);
    analyze.add_flag("--complete", given.hints.complete,
                     "Assume that the capture has every frame that the routers sent or received");
    analyze.add_flag("--willing-helpers", given.hints.willing_helpers,
                     "Assume that every OSPF router is configured to help any neighbor, with strict LSA checking");
}

void define_commands(CLI::App& app, Arguments& given)
{
    CLI::App* run = app.add_subcommand("run", "Run test cases against a router");
    CLI::App* interop =
        app.add_subcommand("interop", "Test routers against each other: one restarts and the other helps");
    CLI::App* analyze =
        app.add_subcommand("analyze", "Check the graceful restarts in packet captures against the RFCs");
    CLI::App* init = app.add_subcommand("init", "Write a starter profile for a router");
    CLI::App* doctor =
        app.add_subcommand("doctor", "Check this host's set-up, or check that a router forms an adjacency");
    CLI::App* merge = app.add_subcommand("report", "Rebuild a report, merge shards, or compare runs");
    app.add_subcommand("verify", "Check a report's files against their SHA-256 digests")
        ->add_option("DIR", given.file, "The report's folder")
        ->type_name("")
        ->required();
    CLI::App* plan = app.add_subcommand("plan", "Write the test plan, in Markdown");
    CLI::App* list = app.add_subcommand("list", "List the test cases");
    CLI::App* coverage = app.add_subcommand("coverage", "List each requirement and the cases that test it");
    CLI::App* selftest = app.add_subcommand("selftest", "Test the cases against the reference router and its faults");
    selftest->add_flag("--list", given.list_switches,
                       "List the reference router's editions, variations and faults, and run nothing");
    selftest->add_flag("--thorough", given.selftest.is_thorough,
                       "Try every variation and every fault on every variant of each case");
    selftest->add_flag("--attribution", given.selftest.tries_only_faults,
                       "Try only faulty routers: in other cases too, in pairs, and with drawn timers");
    selftest->add_option("--routers", given.selftest.routers, "Try only drawn routers, and this many of them")
        ->type_name("N")
        ->check(CLI::Range(1, 1'000'000));
    selftest->add_option("--first-router", given.selftest.first_router, "The number of the first drawn router")
        ->type_name("N")
        ->check(CLI::Range(1, 100'000'000));
    selftest->add_option("--sample", given.selftest.sample, "How many cases of each protocol a drawn router plays")
        ->type_name("N")
        ->check(CLI::PositiveNumber);
    // What the profile `reference` runs. Help does not show it.
    CLI::App* router = app.add_subcommand("reference-router")->group("");
    router->add_option("CONFIGURATION", given.file)->required();
    router->add_flag("--restart", given.restart);

    define_analyze(*analyze, given);
    interop->add_option("DUT", given.duts, "The routers to test, as profile paths or built-in names")
        ->type_name("")
        ->required();
    interop->add_option("--only", given.patterns, "Run only these scenarios; may be repeated")
        ->type_name("PATTERN")
        ->allow_extra_args(false);
    init->add_option("FILE", given.file, "The profile file to create")->type_name("")->required();
    init->add_option("--from", given.model,
                     fmt::format("The profile to start from: {}", fmt::join(profile_models(), ", ")))
        ->type_name("NAME")
        ->capture_default_str();
    for (CLI::App* command : {run, doctor}) {
        command
            ->add_option("--dut", given.run.dut,
                         "The device under test, as a profile path or a built-in name: frr, bird, reference, sim")
            ->type_name("DUT")
            ->required(command == run);
    }
    merge->add_option("DIR", given.folders, "The report folders to read")->type_name("")->required();
    const std::string replaced = "The folder for the report; an earlier report there is replaced";
    merge->add_option("--out", given.run.out, replaced)->type_name("DIR")->required();
    for (const auto& [command, folder] : {std::pair{run, "gracecheck-report"},
                                          {interop, "gracecheck-interop"},
                                          {analyze, "gracecheck-analysis"},
                                          {doctor, "gracecheck-doctor"}}) {
        command->preparse_callback([&given, name = folder](std::size_t /*remaining*/) { given.run.out = name; })
            ->add_option("--out", given.run.out, command == doctor ? "The folder for captures and logs" : replaced)
            ->type_name("DIR")
            ->default_str(folder);
    }
    for (CLI::App* command : {run, interop}) {
        command
            ->add_option("-j,--jobs", given.run.jobs, "How many cases run in parallel; the default depends on the DUT")
            ->type_name("N")
            ->check(CLI::Range(1, 512));
        command
            ->add_option("--repeat", given.run.repeat, "Run each case N times, and list the cases whose results vary")
            ->type_name("N")
            ->check(CLI::Range(1, 1000));
    }
    run->add_option_function<std::string>(
           "--shard", [&](const std::string& text) { given.run.shard = runner::parse_shard(text); },
           "Split the run into N shards of about equal duration, and run shard I")
        ->type_name("I/N");
    run->add_option("--speed", given.run.speed, "Run the tester's and the DUT's clocks N times as fast")
        ->type_name("N")
        ->check(CLI::Range(1, 100));
    run->add_option("--seed", given.run.parameters.seed,
                    "The random seed for the mutated packets of a sweep, and for the jitter of --dut sim")
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{0}, std::int64_t{UINT32_MAX}))
        ->capture_default_str();
    run->add_option_function<std::size_t>(
           "--size", [&](std::size_t size) { given.run.parameters.size = size; },
           "The number of LSAs, LSPs or neighbors in a scale case, or of mutated packets in a sweep")
        ->type_name("N")
        ->check(CLI::Range(1, 1'000'000));
    for (CLI::App* command : {run, merge}) {
        CLI::Option* baseline =
            command
                ->add_option("--baseline", given.run.baseline.path,
                             "Compare the results with the known failures in this file")
                ->type_name("FILE")
                ->check([](const std::string& path) { return path.empty() ? "the name is empty" : ""; });
        command->add_flag("--update-baseline", given.run.baseline.update, "Write the results to the baseline file")
            ->needs(baseline);
    }
    for (CLI::App* command : {run, list, plan, selftest}) {
        command
            ->add_option(
                "PATTERN", given.patterns,
                "Case ids or patterns; * also matches /. To select slow or scale cases, put that word in the pattern")
            ->type_name("");
    }
    for (CLI::App* command : {run, interop, list, plan, selftest}) {
        command->add_option("--exclude", given.excluded, "Skip the matching cases; may be repeated")
            ->type_name("PATTERN")
            ->allow_extra_args(false);
    }
    for (CLI::App* command : {list, coverage}) {
        command->add_flag("--json", given.json, "Print JSON");
    }
}

int dispatch(int count, char** arguments)
{
    CLI::App app("Tests whether a router's graceful restart conforms to the RFCs, and proves it with packets.",
                 "gracecheck");
    app.set_version_flag("--version", "gracecheck " GRACECHECK_VERSION);
    app.footer(examples);
    app.require_subcommand(0, 1);
    Arguments given;
    given.run.program = count > 0 ? *arguments : "gracecheck";
    for (const char* word : std::span(arguments, count)) {
        given.run.command += (given.run.command.empty() ? "" : " ") + runner::shell_word(word);
    }
    define_commands(app, given);
    try {
        app.parse(count, arguments);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? report::exit_status::ok : report::exit_status::trouble;
    }

    const judge::Catalogue& catalogue = testcases::catalogue();
    const auto selected = [&] { return runner::select(script::known_cases(), given.patterns, given.excluded); };
    if (app.got_subcommand("run")) {
        return runner::run(selected(), catalogue, given.run, std::cout);
    }
    if (app.got_subcommand("interop")) {
        return runner::interop(testcases::scenarios(), {given.duts, given.patterns, given.excluded}, catalogue,
                               given.run, std::cout);
    }
    if (app.got_subcommand("analyze")) {
        return runner::analyze({given.run.program, given.captures, given.run.out, given.hints, given.run.command},
                               catalogue, std::cout);
    }
    if (app.got_subcommand("doctor")) {
        return runner::doctor(testcases::greetings(), catalogue, given.run, std::cout);
    }
    if (app.got_subcommand("report")) {
        return merge_reports(given.folders, given.run.out, runner::BaselineGate(given.run.baseline, catalogue),
                             catalogue, std::cout);
    }
    if (app.got_subcommand("verify")) {
        return runner::verify_report(given.file, std::cout);
    }
    if (app.got_subcommand("reference-router")) {
        reference::run_daemon(given.file, given.restart);
    }
    if (app.got_subcommand("selftest") && !given.list_switches) {
        const bool is_whole = given.patterns.empty() && given.excluded.empty();
        if (given.patterns.empty()) {
            given.patterns = {"*", "*/slow-*"}; // Some faults show in those alone.
        }
        return runner::selftest(selected(), is_whole, catalogue, std::cout, given.selftest);
    }
    if (app.got_subcommand("selftest")) {
        std::cout << runner::describe_switches();
    } else if (app.got_subcommand("init")) {
        write_profile(given.file, given.model);
        std::cout << report::printable(
                         fmt::format("Wrote {0}. Edit the file, then run: gracecheck doctor --dut {0}", given.file))
                  << '\n';
    } else if (app.got_subcommand("list")) {
        std::cout << (given.json ? list_json : list_text)(selected());
    } else if (app.got_subcommand("plan")) {
        std::cout << runner::test_plan(selected(), catalogue);
    } else if (app.got_subcommand("coverage")) {
        std::cout << (given.json ? coverage_json : coverage_text)(catalogue, script::known_cases());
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
