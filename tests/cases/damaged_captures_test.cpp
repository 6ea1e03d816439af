// Properties of `analyze` on damaged captures: a good restart never fails, and a bad restart never becomes a pass.
#include "damage_test.hpp"
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "report/pcapng.hpp"
#include "runner/interop.hpp"
#include "testcases/interop/scenarios.hpp"

#include <gmock/gmock.h>

#include <sstream>

namespace gracecheck::testcases::damage {
namespace {

namespace fs = std::filesystem;
using judge::Verdict;
using Form = Damage::Form;

struct Reading {
    explicit Reading(const capture::Analysis& analysis)
    {
        for (const judge::monitors::Episode& episode : analysis.episodes) {
            is_pass &= episode.judgement.verdict == Verdict::pass;
            for (const judge::Event& event :
                 episode.account ? episode.account->timeline : std::vector<judge::Event>()) {
                events.insert(event.frame);
            }
            for (const judge::Check& check : episode.judgement.checks) {
                if (is_broken(check)) {
                    violations += fmt::format("{}: {} {}\n", check.requirement.id, check.observed,
                                              testing::PrintToString(check.frames));
                }
                if (check.verdict != Verdict::pass) {
                    cited.insert(check.frames.begin(), check.frames.end());
                }
            }
        }
        is_pass &= !analysis.episodes.empty();
        has_note_on_clocks = std::ranges::any_of(
            analysis.statistics.remarks, [](const std::string& each) { return each.starts_with("The clock of"); });
    }

    bool is_pass = true;
    bool has_note_on_clocks = false;
    std::string violations;
    std::set<std::size_t> cited; ///< By the violations, and by the checks that suspect one.
    std::set<std::size_t> events;
};

/// How often each kind of capture was tried, so that a test cannot pass for want of input.
struct Tally {
    std::size_t good = 0;
    std::size_t bad = 0;
    std::size_t trials = 0;
    std::size_t lost_evidence = 0; ///< Trials that lost a frame which the violation cites.
    std::size_t hidden = 0;        ///< Those of them in which the rest looked like a good restart.
    std::size_t blurred = 0;       ///< Trials in which a bad restart passed with a note on the clocks.
    std::size_t whole = 0;         ///< Trials that lost no frame.
    std::size_t undecided = 0;     ///< Those of them that lost their verdict.

    void print() const
    {
        std::cout << fmt::format("{} good and {} bad captures, {} trials. {} of {} trials that lost cited frames "
                                 "passed. {} of {} trials without loss became undecided.\n",
                                 good, bad, trials, hidden, lost_evidence, undecided, whole)
                  << blurred << " trials of bad restarts passed with a note on the clocks.\n";
    }
};

/// Empty for a capture of several DUTs, one after the other, or of a situation for which there is no rule.
Frames routing_frames_of(capture::File& file)
{
    if (judge::Assumptions::parse(file.comments().at(0)).value_or(judge::Assumptions()).has_mutants) {
        return {};
    }
    Frames frames;
    while (const capture::Packet* packet = file.next()) {
        if (std::ranges::find_first_of(packet->comments, judge::session_comments) != packet->comments.end()) {
            return {};
        }
        const wire::Frame frame = wire::decode_frame(packet->bytes);
        if (frame.protocol() || frame.as<wire::BfdDatagram>() != nullptr) {
            frames.push_back({frames.size() + 1,
                              packet->interface,
                              packet->time.value_or(0s),
                              {packet->bytes.begin(), packet->bytes.end()},
                              packet->direction == capture::Packet::Direction::inbound});
        }
    }
    return frames;
}

std::vector<Damage> damages_for(const Frames& frames, const Reading& whole, std::size_t rounds, std::mt19937& random)
{
    // The frames of the restart matter most.
    constexpr std::size_t margin = 12;
    const std::size_t first = std::max(*whole.events.begin(), margin + 1) - margin;
    const std::size_t last = std::min(*whole.events.rbegin() + 2 * margin, frames.size());
    const auto pick = [&] {
        return random() % 5 == 0 ? 1 + random() % frames.size() : first + random() % (last - first + 1);
    };
    const std::size_t links = std::ranges::max(frames, {}, &Frame::link).link + 1;
    std::vector<Damage> all{{.form = Form::by_direction},
                            {.form = Form::ring_files, .cut = margin + first + random() % (last - first + 1)}};
    for (std::size_t frame = first; frame <= last && rounds > 50; ++frame) {
        all.push_back({.lost = {frame}});
    }
    // An acknowledgment shows that an LSA is missing, unless the acknowledgment is missing too.
    for (std::size_t update = first; update <= last; ++update) {
        const auto answers = [&](const Frame& each) {
            return each.link == frames[update - 1].link &&
                   wire::decode_frame(each.bytes).ospf<wire::ospf::LinkStateAck>() != nullptr;
        };
        if (wire::decode_frame(frames[update - 1].bytes).ospf<wire::ospf::LinkStateUpdate>() != nullptr &&
            (rounds > 50 || random() % 3 == 0)) {
            const auto answer =
                std::find_if(frames.begin() + static_cast<std::ptrdiff_t>(update), frames.end(), answers);
            all.push_back({.lost = {update, answer != frames.end() ? answer->number : 0}});
        }
    }
    for (std::size_t round = 0; round < rounds; ++round) {
        const std::size_t one = pick();
        const auto any_form = [&] { return static_cast<Form>(random() % 6); };
        const std::size_t cut = 20 + random() % frames.size();
        all.push_back({.lost = {one}});
        all.push_back({.lost = {one, random() % 2 == 0 ? pick() : one + 1 + random() % 3}});
        all.push_back({.offsets = drawn_offsets(links, random), .form = any_form(), .cut = cut});
        all.push_back(
            {.lost = {pick(), pick()}, .offsets = drawn_offsets(links, random), .form = any_form(), .cut = cut});
    }
    return all;
}

/// `open` gives one of gracecheck's own captures, which says who the DUTs are and that no frame is missing.
void try_damages(const capture::Reopen& open, std::size_t rounds, std::mt19937& random, Tally& tally)
{
    const Frames frames = routing_frames_of(*open());
    const capture::Analysis own = capture::analyze(*open(), {}, catalogue());
    if (frames.empty() || own.routers.empty()) {
        return;
    }
    const capture::Hints hints{.routers = own.routers};
    const Reading whole(analyze(frames, {}, hints));
    const bool is_good = Reading(own).violations.empty();
    // Some violations show only to a reader who knows that no frame is missing.
    if (whole.events.empty() || (!is_good && whole.cited.empty())) {
        return;
    }
    EXPECT_TRUE(!is_good || whole.violations.empty()) << whole.violations;
    ++(is_good ? tally.good : tally.bad);
    for (const Damage& damage : damages_for(frames, whole, rounds, random)) {
        const Reading seen(analyze(frames, damage, hints));
        const bool has_lost_evidence = std::ranges::find_first_of(damage.lost, whole.cited) != damage.lost.end();
        ++tally.trials;
        tally.lost_evidence += !is_good && has_lost_evidence ? 1 : 0;
        tally.hidden += !is_good && has_lost_evidence && seen.is_pass ? 1 : 0;
        tally.blurred += !is_good && seen.is_pass && seen.has_note_on_clocks ? 1 : 0;
        tally.whole += damage.lost.empty() ? 1 : 0;
        tally.undecided += damage.lost.empty() && (whole.is_pass || !whole.violations.empty()) && !seen.is_pass &&
                                   seen.violations.empty()
                               ? 1
                               : 0;
        if (is_good && !seen.violations.empty()) {
            ADD_FAILURE() << "a good restart fails with " << damage.str() << ": " << seen.violations;
        } else if (!is_good && seen.is_pass && !seen.has_note_on_clocks && !has_lost_evidence) {
            ADD_FAILURE() << "a bad restart passes with " << damage.str() << ": " << Reading(own).violations;
        }
    }
}

Tally try_files(const fs::path& folder, std::size_t rounds)
{
    std::set<fs::path> paths;
    for (const fs::path& each : fs::recursive_directory_iterator(folder)) {
        if (each.string().find(".pcapng") != std::string::npos &&
            each.string().find("/problems/") == std::string::npos) {
            paths.insert(each);
        }
    }
    std::mt19937 random(3623);
    Tally tally;
    for (const fs::path& path : paths) {
        SCOPED_TRACE(path);
        try_damages([&] { return std::make_unique<capture::File>(path); }, rounds, random, tally);
    }
    tally.print();
    return tally;
}

/// GRACECHECK_CAPTURES may name a report's directory, whose captures are then tried instead.
TEST(DamagedCaptures, OfRealRouters)
{
    const char* folder = std::getenv("GRACECHECK_CAPTURES"); // NOLINT(concurrency-mt-unsafe)
    const Tally tally = folder != nullptr ? try_files(folder, 4) : try_files(fs::path(SOURCE_PATH) / "pcaps", 60);
    EXPECT_GT(tally.good, 4);
    EXPECT_GT(tally.bad, 4);
    EXPECT_LT(tally.undecided * 10, tally.whole);
}

TEST(DamagedCaptures, OfEachInteroperabilityScenario)
{
    const fs::path folder = fs::temp_directory_path() / fmt::format("gracecheck-damage-{}", getpid());
    std::ostringstream out;
    runner::interop(scenarios(), {{"sim"}}, catalogue(), {.out = folder}, out);
    const Tally tally = try_files(folder / "cases", 12);
    fs::remove_all(folder);
    EXPECT_GT(tally.good, 35);
    EXPECT_LT(tally.undecided * 10, tally.whole);
}

class DamagedCases : public testing::TestWithParam<wire::Protocol> {
protected:
    /// Returns false if the case does not apply to the router with these switches.
    bool try_case(const script::Case& test, const std::vector<std::string>& switches, std::size_t rounds)
    {
        const dut::Profile profile = reference::Switches(switches).profile();
        if (test.protocol() != GetParam() || test.needs.baffles_monitors ||
            test.id.find("/scale/") != std::string::npos || test.id.find("/slow-") != std::string::npos ||
            test.unsupported_by(profile)) {
            return false;
        }
        SCOPED_TRACE(test.id + " " + testing::PrintToString(switches));
        reference::Simulation simulation(profile, test.protocol());
        script::Lab lab(simulation, simulation, profile, test.protocol(), catalogue());
        script::play(test, lab, catalogue());
        const MemoryFile file(report::to_pcapng(lab.trace(), {}));
        try_damages([&] { return file.open(); }, rounds, random, tally);
        return true;
    }

    std::mt19937 random{8706};
    Tally tally;
};

TEST_P(DamagedCases, OfALegalRouter)
{
    // One variant of each case.
    std::map<std::string, std::vector<const script::Case*>> variants;
    for (const script::Case& test : script::all_cases()) {
        if (test.protocol() == GetParam()) {
            variants[test.id.substr(0, test.id.rfind('/'))].push_back(&test);
        }
    }
    for (const auto& [name, cases] : variants) {
        try_case(*cases[random() % cases.size()], {}, 4);
    }
    tally.print();
    EXPECT_GT(tally.good, 50);
}

TEST_P(DamagedCases, OfEachFault)
{
    for (const reference::Fault& fault : reference::faults(GetParam())) {
        for (const script::Case& test : script::all_cases()) {
            const auto is_its = [&](const std::string& id) { return id.ends_with("/" + fault.violates); };
            if (test.protocol() == GetParam() && std::ranges::any_of(test.requirements, is_its) &&
                try_case(test, {fault.name}, 6)) {
                break;
            }
        }
    }
    tally.print();
    EXPECT_GT(tally.bad, 10);
}

INSTANTIATE_TEST_SUITE_P(In, DamagedCases, testing::ValuesIn(dut::all_protocols),
                         [](const auto& each) { return std::string(dut::name_of(each.param)); });

} // namespace
} // namespace gracecheck::testcases::damage
