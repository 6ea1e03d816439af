#include "cli/arguments.hpp"

#include "cli/init.hpp"
#include "runner/duration.hpp"
#include "runner/shard.hpp"
#include "runner/words.hpp"

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::cli {
namespace {

constexpr const char* examples = R"(Examples:
  gracecheck run --dut frr 'ospfv3/*' 'isis/base/*'
  gracecheck init my-router.json --from container
  gracecheck doctor --dut my-router.json
  gracecheck run --dut my-router.json ospfv2/helper --exclude '*/p2p' --out report
  gracecheck run --dut my-router.json --suite core --dry-run
  gracecheck run --dut my-router.json --budget 8h
  gracecheck run --dut my-router.json --resume
  gracecheck run --dut my-router.json --shard 1/2 --out shard-1
  gracecheck report shard-1 shard-2 --out report --baseline known.json
  gracecheck report last-release this-build --out changes
  gracecheck report report --out signed --sign key.pem
  gracecheck verify signed --key public.pem
  gracecheck run --dut sim:rfc5306 'isis/helper/*'
  gracecheck run --dut bird --speed 20 '*/slow-*'
  gracecheck interop frr bird --only 'ospfv3/*'
  gracecheck init ticket.lua
  gracecheck run --dut frr --cases ticket.lua
  gracecheck explore --dut frr 'ospf*/helper' --budget 1h
  gracecheck analyze outage.pcapng
  gracecheck analyze --merge link-1.pcap link-2.pcap
  gracecheck list 'ospfv2/malformed/*'

Exit status (the first line that applies):
  2  bad usage, a set-up problem, a case ended in an error, or nothing was judged
  1  a case failed
  3  a case was inconclusive
  0  none of the above
With --baseline, status 2 is the same. Otherwise the status is 0 if the results
match the baseline, and 1 if they differ.)";

void define_analyze(CLI::App& analyze, Arguments& given)
{
    analyze.add_option("CAPTURE", given.captures, "pcap or pcapng files, plain or compressed; - reads standard input")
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
    analyze.add_flag("--merge", given.merges, "Take the files as one event, and correct for their clocks");
    analyze.add_flag("--complete", given.hints.complete,
                     "Assume that the capture has every frame that the routers sent or received");
    analyze.add_flag("--willing-helpers", given.hints.willing_helpers,
                     "Assume that every OSPF router is configured to help any neighbor, with strict LSA checking");
}

void define_report(CLI::App& report, CLI::App& verify, Arguments& given)
{
    const auto is_named = [](const std::string& path) { return path.empty() ? "the name is empty" : ""; };
    runner::ReportOptions& options = given.report;
    report.add_option("--sign", options.signing_key, "Sign the report with this private key, in PEM format")
        ->type_name("FILE")
        ->check(is_named);
    report.add_option("--tester", options.attestation.tester, "Who ran the test, for the conformance statement")
        ->type_name("TEXT");
    report.add_option("--model", options.attestation.model, "The router's model, for the conformance statement")
        ->type_name("TEXT");
    report
        .add_option("--serial", options.attestation.serial_number,
                    "The router's serial number, for the conformance statement")
        ->type_name("TEXT");
    report.add_flag("--all-evidence", options.keeps_all_evidence,
                    "In a comparison, keep the captures and logs of every case");
    verify.add_option("DIR", given.file, "The report's folder")->type_name("")->required();
    verify.add_option("--key", given.key, "Require a signature by this public key or certificate, in PEM format")
        ->type_name("FILE")
        ->check(is_named);
}

/// The options that plan, continue and debug a run.
void define_run(CLI::App& run, Arguments& given)
{
    runner::RunOptions& options = given.run;
    CLI::Option* dry_run = run.add_flag("--dry-run", options.is_dry_run,
                                        "Show what would run and how long it would take, and start no DUT");
    run.add_flag("--json", options.prints_json, "With --dry-run, print JSON")->needs(dry_run);
    run.add_option_function<std::string>(
           "--budget", [&](const std::string& text) { options.budget = runner::parse_duration(text); },
           "Run the most valuable cases first, and stop within this time, such as 45m or 8h")
        ->type_name("DURATION");
    run.add_flag("--resume", options.resumes, "Continue the unfinished run in the --out folder");
    run.add_flag("--rerun-failed", options.reruns_failed,
                 "Run the failed and undecided cases in the --out folder again, and keep both attempts");
    run.add_flag("--pause-at-start", options.parameters.pauses_at_start,
                 "Hold each case after its set-up, and show how to reach the DUT");
    run.add_flag("--pause-on-fail", options.parameters.pauses_on_fail,
                 "Hold each case that does not pass, and show how to reach the DUT");
    run.add_flag("--bisect", options.is_bisecting,
                 "Exit as `git bisect run` expects: 1 for a violation, and 125 if a case was not judged");
}

void define_explore(CLI::App& explore, Arguments& given)
{
    explore.add_option("PATTERN", given.patterns, "The roles to explore, as protocol/role; * also matches /")
        ->type_name("");
    CLI::Option* walks = explore
                             .add_option("--walks", given.walks,
                                         "How many walks to play; the default is 2000 on sim and 200 on another DUT")
                             ->type_name("N")
                             ->check(CLI::Range(1, 100'000'000));
    explore
        .add_option_function<std::string>(
            "--budget", [&](const std::string& text) { given.run.budget = runner::parse_duration(text); },
            "Explore and shrink for about this long, such as 45m or 8h")
        ->type_name("DURATION")
        ->excludes(walks);
    explore.add_option("--seed", given.run.parameters.seed, "The random seed for the walks")
        ->type_name("N")
        ->check(CLI::Range(std::int64_t{0}, std::int64_t{UINT32_MAX}))
        ->capture_default_str();
    explore
        .add_option("--baseline", given.run.baseline.path, "Set apart the violations of the requirements in this file")
        ->type_name("FILE")
        ->check([](const std::string& path) { return path.empty() ? "the name is empty" : ""; });
}

void define_walk_trials(CLI::App& selftest, Arguments& given)
{
    CLI::Option* walks =
        selftest.add_option("--walks", given.walks, "Test the explorer instead: play N walks over drawn routers")
            ->type_name("N")
            ->check(CLI::Range(1, 100'000'000));
    selftest.add_flag("--faults", given.walks_faults, "With --walks, play up to N walks against each fault")
        ->needs(walks);
    selftest.add_option("--fault", given.faults, "The same for this fault only; may be repeated")
        ->type_name("NAME")
        ->allow_extra_args(false)
        ->needs(walks);
}

void define_selection(CLI::App& command, Arguments& given)
{
    command.add_option("--cases", given.scenarios, "Take the cases from this scenario file or folder; may be repeated")
        ->type_name("PATH")
        ->allow_extra_args(false);
    command.add_option("--suite", given.suite, "Select only the cases of this suite; the default is full")
        ->type_name("NAME")
        ->check(CLI::IsMember({"smoke", "core", "full"}));
    command
        .add_option("--requirement", given.requirements,
                    "Select only the cases that test a matching requirement, such as 'rfc3623/3.2/*'; may be repeated")
        ->type_name("PATTERN")
        ->allow_extra_args(false);
}

void define_commands(CLI::App& app, Arguments& given)
{
    CLI::App* run = app.add_subcommand("run", "Run test cases against a router");
    CLI::App* explore =
        app.add_subcommand("explore", "Play random scenarios against a router, and shrink those that fail");
    CLI::App* interop =
        app.add_subcommand("interop", "Test routers against each other: one restarts and the other helps");
    CLI::App* analyze =
        app.add_subcommand("analyze", "Check the graceful restarts in packet captures against the RFCs");
    CLI::App* init = app.add_subcommand("init", "Write a starter profile for a router, or a starting scenario");
    CLI::App* doctor =
        app.add_subcommand("doctor", "Check this host's set-up, or check a profile and measure the router's timers");
    CLI::App* merge = app.add_subcommand("report", "Rebuild or sign a report, merge shards, or compare runs");
    CLI::App* verify =
        app.add_subcommand("verify", "Check a report's files against their SHA-256 digests, and check its signature");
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

    selftest
        ->add_option("--findings", given.selftest.findings,
                     "The suite core must also show each finding of the baselines in this folder")
        ->type_name("DIR")
        ->check(CLI::ExistingDirectory);
    selftest->add_flag("--choose-core", given.chooses_core, "Print a new list for the suite core");
    doctor->add_option("PROTOCOL", given.protocols, "With --dut, check only these protocols")
        ->type_name("")
        ->check(CLI::IsMember({"ospfv2", "ospfv3", "isis"}));
    define_analyze(*analyze, given);
    define_report(*merge, *verify, given);
    define_run(*run, given);
    define_explore(*explore, given);
    define_walk_trials(*selftest, given);
    for (CLI::App* command : {run, list, plan}) {
        define_selection(*command, given);
    }
    interop->add_option("DUT", given.duts, "The routers to test, as profile paths or built-in names")
        ->type_name("")
        ->required();
    interop->add_option("--only", given.patterns, "Run only these scenarios; may be repeated")
        ->type_name("PATTERN")
        ->allow_extra_args(false);
    init->add_option("FILE", given.file, "The file to create: a profile, or a scenario if the name ends in .lua")
        ->type_name("")
        ->required();
    init->add_option("--from", given.model,
                     fmt::format("The profile to start from: {}", fmt::join(profile_models(), ", ")))
        ->type_name("NAME")
        ->capture_default_str();
    for (CLI::App* command : {run, explore, doctor}) {
        command
            ->add_option("--dut", given.run.dut,
                         "The device under test, as a profile path or a built-in name: frr, bird, reference, sim")
            ->type_name("DUT")
            ->required(command != doctor);
    }
    merge->add_option("DIR", given.folders, "The report folders to read")->type_name("")->required();
    const std::string replaced = "The folder for the report; an earlier report there is replaced";
    merge->add_option("--out", given.run.out, replaced)->type_name("DIR")->required();
    for (const auto& [command, folder] : {std::pair{run, "gracecheck-report"},
                                          {explore, "gracecheck-explore"},
                                          {interop, "gracecheck-interop"},
                                          {analyze, "gracecheck-analysis"},
                                          {doctor, "gracecheck-doctor"}}) {
        command->preparse_callback([&given, name = folder](std::size_t /*remaining*/) { given.run.out = name; })
            ->add_option("--out", given.run.out, command == doctor ? "The folder for captures and logs" : replaced)
            ->type_name("DIR")
            ->default_str(folder);
    }
    for (CLI::App* command : {run, explore, interop}) {
        command
            ->add_option("-j,--jobs", given.run.jobs, "How many cases run in parallel; the default depends on the DUT")
            ->type_name("N")
            ->check(CLI::Range(1, 512));
    }
    for (CLI::App* command : {run, interop}) {
        command
            ->add_option("--repeat", given.run.repeat, "Run each case N times, and list the cases whose results vary")
            ->type_name("N")
            ->check(CLI::Range(1, 1000));
    }
    run->add_option_function<std::string>(
           "--shard", [&](const std::string& text) { given.run.shard = runner::parse_shard(text); },
           "Split the run into N shards of about equal duration, and run shard I")
        ->type_name("I/N");
    for (CLI::App* command : {run, explore}) {
        command->add_option("--speed", given.run.speed, "Run the tester's and the DUT's clocks N times as fast")
            ->type_name("N")
            ->check(CLI::Range(1, 100));
    }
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

} // namespace

std::optional<int> parse_arguments(std::span<char*> words, Arguments& given)
{
    CLI::App app("Tests whether a router's graceful restart conforms to the RFCs, and proves it with packets.",
                 "gracecheck");
    app.set_version_flag("--version", "gracecheck " GRACECHECK_VERSION);
    app.footer(examples);
    app.require_subcommand(0, 1);
    given.run.program = words.empty() ? "gracecheck" : words.front();
    given.run.command = input::shell_line({words.begin(), words.end()});
    define_commands(app, given);
    try {
        app.parse(static_cast<int>(words.size()), words.data());
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? report::exit_status::ok : report::exit_status::trouble;
    }
    if (app.get_subcommands().empty()) {
        given.help = app.help();
    } else {
        given.command = app.get_subcommands().front()->get_name();
    }
    given.run.has_selection = !given.patterns.empty() || !given.excluded.empty() || !given.suite.empty() ||
                              !given.requirements.empty() || given.run.shard;
    return std::nullopt;
}

} // namespace gracecheck::cli
