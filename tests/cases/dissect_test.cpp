// Holds the highlights of a report against what the cases and the monitors say of the reference router's faults.
#include "dissect/evidence.hpp"
#include "dissect/outline_test.hpp"
#include "dissect/selector.hpp"
#include "judge/monitor.hpp"
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using dissect::Words;
using judge::Check;
using script::Case;
using testing::Contains;
using testing::IsEmpty;
using testing::Not;

/// Patterns for "expected => observed" where no field of a cited frame is wrong.
constexpr std::array exceptions{
    // A packet did not come.
    "* => it did not*", "* => no frame shows that*", "* are missing, the first of them *", "* => it sends none on *",
    // A packet came too early or too late.
    "* => the hello came first*", "the RA precedes *", "a normal hello renews *",
    // Traffic was lost or misdirected.
    "* probe to *",
    // The DUT died or hung.
    "the DUT keeps running*",
    // The frame that is cited is the last with any summary-LSA, and need not hold the stale one.
    "the DUT's summary-LSA does not list *"};

struct Failure {
    Check check;
    Words highlights;
    Words in_frames_of_the_tester;
};

Failure failure_of(const Check& check, const judge::Trace& trace)
{
    Failure failure{check};
    for (const std::size_t number : check.frames) {
        const judge::Record& record = trace.records.at(number - 1);
        if (!dissect::only_marks_a_time(check, number)) {
            Words& lines = record.sender == judge::Sender::dut ? failure.highlights : failure.in_frames_of_the_tester;
            std::ranges::copy(outline(dissect::fields_of(record.frame), dissect::fields_at_issue(check, record.frame)),
                              std::back_inserter(lines));
        }
    }
    return failure;
}

std::vector<Failure> play(const Case& test, const dut::Profile& profile)
{
    reference::Simulation simulation(profile, test.protocol());
    script::Lab lab(simulation, simulation, profile, test.protocol(), catalogue());
    std::vector<Failure> failures;
    for (const Check& check : script::play(test, lab, catalogue()).checks) {
        if (check.verdict == judge::Verdict::fail || check.verdict == judge::Verdict::warn) {
            failures.push_back(failure_of(check, lab.trace()));
        }
    }
    return failures;
}

/// Those of every case that is to catch the fault, in the newest edition that has any.
std::vector<Failure> failures_with(wire::Protocol protocol, const std::string& fault)
{
    const auto is_broken = [&](const std::string& id) { return id.ends_with("/" + fault); };
    std::vector<Failure> failures;
    for (const std::string_view edition : reference::editions()) {
        const dut::Profile profile = reference::Switches({std::string(edition), fault}).profile();
        for (const Case& test : script::all_cases()) {
            if (test.protocol() == protocol && std::ranges::any_of(test.requirements, is_broken) &&
                !test.unsupported_by(profile)) {
                std::ranges::move(play(test, profile), std::back_inserter(failures));
            }
        }
        if (!failures.empty()) {
            break;
        }
    }
    return failures;
}

class Highlights : public testing::TestWithParam<wire::Protocol> {};

TEST_P(Highlights, EachFailureThatAFrameShowsHasOne)
{
    std::size_t highlighted = 0;
    for (const reference::Fault& fault : reference::faults(GetParam())) {
        if (judge::survival_requirement == "gracecheck/robustness/" + fault.name) {
            continue; // Every case has this requirement, and no field shows a crash.
        }
        for (const Failure& failure : failures_with(GetParam(), fault.name)) {
            const std::string wording = failure.check.expected + " => " + failure.check.observed;
            SCOPED_TRACE(fault.name + ": " + wording);
            highlighted += failure.highlights.empty() ? 0 : 1;
            if (std::ranges::none_of(exceptions,
                                     [&](const char* each) { return dissect::match(each, wording).has_value(); })) {
                EXPECT_THAT(failure.highlights, Not(IsEmpty()));
            }
            // All that the tester is marked for is to have listed an LSP that the DUT then did not wait for.
            EXPECT_THAT(failure.in_frames_of_the_tester, testing::Each(testing::StartsWith("LSP Entry")));
        }
    }
    EXPECT_GT(highlighted, 40);
}

INSTANTIATE_TEST_SUITE_P(In, Highlights, testing::ValuesIn(dut::all_protocols),
                         [](const auto& each) { return std::string(dut::name_of(each.param)); });

TEST(Highlight, IsTheFieldThatTheFaultSpoils)
{
    using enum wire::Protocol;
    const std::vector<std::tuple<wire::Protocol, std::string, std::string>> expectations{
        {ospfv2, "period-limit", "Grace Period: 3600 s"},
        {ospfv2, "unplanned-reason", "Graceful restart reason: 1 (software restart)"},
        {ospfv2, "grace-lsa-identity", "Link State ID: 3.0.0.1"},
        {ospfv2, "grace-lsa-to-all-spf-routers", "Destination Address: 224.0.0.6"},
        {ospfv2, "keep-virtual-link-bit", "V: clear"},
        {ospfv2, "no-flush-on-shutdown", "LS age: 3600 s, MaxAge"},
        {ospfv3, "interface-ids-preserved", "Interface ID: 11"},
        {ospfv3, "sequence-increases", "Cryptographic Sequence Number: 1"},
        {isis, "rr-on-restart", "RR: clear"},
        {isis, "sa-on-start", "SA: clear"},
        {isis, "own-lsps-not-purged", "Remaining Lifetime: 0 s"},
        {isis, "ra-updates-three-way", "Neighbor Extended Local Circuit ID: 1"}};
    for (const auto& [protocol, fault, field] : expectations) {
        std::vector<Words> highlights;
        std::ranges::transform(failures_with(protocol, fault), std::back_inserter(highlights), &Failure::highlights);
        EXPECT_THAT(highlights, Contains(Words{field})) << fault;
    }
}

} // namespace
} // namespace gracecheck::testcases
