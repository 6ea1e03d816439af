// Plays every fault of the reference router, and checks the subject and the highlight of each violated check.
#include "dissect/highlight.hpp"
#include "dissect/outline_test.hpp"
#include "judge/field_id.hpp"
#include "judge/monitor.hpp"
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"
#include "tests/cases/isis/faults_test.hpp"
#include "tests/cases/ospf/faults_test.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using dissect::Words;
using judge::Check;
using judge::Deviation;
using judge::Subject;
using script::Case;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// No frame shows these faults.
/// The test fails if a fault in this list has a highlight, and if a fault outside the list has none.
const std::set<std::string>& faults_without_a_frame(wire::Protocol protocol)
{
    return protocol == wire::Protocol::isis ? isis_faults_without_a_frame() : ospf_faults_without_a_frame();
}

struct Failure {
    Check check;
    Words fields; ///< The highlighted fields.
    std::string note;
    bool is_in_a_frame_of_the_dut = false;
};

Failure failure_of(const Check& check, const judge::Trace& trace)
{
    if (check.subject.frame == 0) {
        return {check};
    }
    const judge::Record& record = trace.records.at(check.subject.frame - 1);
    const dissect::Highlight highlight = dissect::highlight_of(check.subject, record.frame);
    return {check, outline(dissect::fields_of(record.frame), highlight.paths), highlight.note,
            record.sender == judge::Sender::dut};
}

/// What the case's script and its monitors find, and then what the monitors find when they also judge deadlines.
std::vector<Failure> play(const Case& test, const dut::Profile& profile)
{
    reference::Simulation simulation(profile, test.protocol());
    script::Lab lab(simulation, simulation, profile, test.protocol(), catalogue());
    std::vector<Check> checks = script::play(test, lab, catalogue()).checks;
    for (const auto& episode :
         judge::Watch(lab.trace(), judge::monitors::Observer::Deadlines::judged).finish(catalogue())) {
        std::ranges::copy(episode.judgement.checks, std::back_inserter(checks));
    }
    std::vector<Failure> failures;
    for (const Check& check : checks) {
        if (is_broken(check)) {
            failures.push_back(failure_of(check, lab.trace()));
        }
    }
    return failures;
}

/// The default cases that are to catch the fault. If there are none, the slow cases.
std::vector<const Case*> cases_for(wire::Protocol protocol, const std::string& fault)
{
    const auto is_broken = [&](const std::string& id) { return id.ends_with("/" + fault); };
    std::vector<const Case*> cases;
    for (const std::string_view keyword : {"", "slow"}) {
        for (const Case& test : script::known_cases()) {
            if (test.needs.keyword == keyword && test.protocol() == protocol &&
                std::ranges::any_of(test.requirements, is_broken)) {
                cases.push_back(&test);
            }
        }
        if (!cases.empty()) {
            break;
        }
    }
    return cases;
}

/// The failures of those cases, in the newest edition that has any.
std::vector<Failure> failures_with(wire::Protocol protocol, const std::string& fault)
{
    const std::vector<reference::Fault> faults = reference::faults(protocol);
    const std::string requirement = std::ranges::find(faults, fault, &reference::Fault::name)->violates;
    std::vector<Failure> failures;
    for (const std::string_view edition : reference::editions()) {
        const dut::Profile profile = reference::Switches({std::string(edition), fault}).profile();
        for (const Case* test : cases_for(protocol, requirement)) {
            if (!test->unsupported_by(profile)) {
                std::ranges::move(play(*test, profile), std::back_inserter(failures));
            }
        }
        if (!failures.empty()) {
            break;
        }
    }
    return failures;
}

bool is_shown_by_a_frame(Deviation deviation)
{
    return deviation == Deviation::wrong_field || deviation == Deviation::unexpected_packet ||
           deviation == Deviation::late_packet || deviation == Deviation::early_packet;
}

void expect_a_true_highlight(const Failure& failure)
{
    const Subject& subject = failure.check.subject;
    ASSERT_THAT(failure.fields, Not(IsEmpty()));
    EXPECT_TRUE(failure.is_in_a_frame_of_the_dut);
    EXPECT_THAT(failure.check.frames, Contains(subject.frame));
    if (subject.fact == Subject::Fact::value && subject.field != judge::FieldId::do_not_age &&
        subject.field != judge::FieldId::lsp_range && subject.field != judge::FieldId::restart_flags) {
        EXPECT_THAT(failure.fields, Contains(HasSubstr(subject.observed)));
    }
    if (subject.fact == Subject::Fact::not_listed) {
        EXPECT_THAT(failure.note, HasSubstr("missing: " + subject.entry));
    }
}

void expect_a_whole_subject(const Failure& failure)
{
    const Subject& subject = failure.check.subject;
    SCOPED_TRACE(failure.check.requirement.id + ": " + failure.check.observed);
    ASSERT_TRUE(subject);
    EXPECT_NE(subject.deviation, Deviation::none);
    EXPECT_THAT(subject.router, Not(IsEmpty()));
    EXPECT_THAT(subject.expected, Not(IsEmpty()));
    if (is_shown_by_a_frame(subject.deviation)) {
        expect_a_true_highlight(failure);
    }
}

class Highlights : public testing::TestWithParam<wire::Protocol> {};

TEST_P(Highlights, EachFaultThatAFrameShowsHasOne)
{
    for (const reference::Fault& fault : reference::faults(GetParam())) {
        if (judge::survival_requirement == "gracecheck/robustness/" + fault.name) {
            continue; // Every case has this requirement. Subject.OfACrash tests it.
        }
        SCOPED_TRACE(fault.name);
        const std::vector<Failure> failures = failures_with(GetParam(), fault.name);
        ASSERT_THAT(failures, Not(IsEmpty()));
        std::set<std::string> seen;
        for (const Failure& failure : failures) {
            // This DUT lets an LSA stand that the tester has flooded in its name, so the tester's frame shows the LSA.
            const bool is_the_testers = fault.name == "newer-own-lsa-replaced" &&
                                        failure.check.requirement.id.ends_with("/same-lsas-afterwards");
            if (seen.insert(failure.check.observed).second && !is_the_testers) {
                expect_a_whole_subject(failure);
            }
        }
        const bool has_highlight = std::ranges::any_of(failures, [&](const Failure& each) {
            return each.check.requirement.id.ends_with("/" + fault.violates) && !each.fields.empty();
        });
        EXPECT_NE(has_highlight, faults_without_a_frame(GetParam()).contains(fault.name))
            << failures.back().check.observed;
    }
}

TEST_P(Highlights, EachFaultWithoutAFrameIsAFaultOfTheReferenceRouter)
{
    std::set<std::string> names;
    for (const wire::Protocol protocol : dut::all_protocols) {
        if ((protocol == wire::Protocol::isis) == (GetParam() == wire::Protocol::isis)) {
            for (const reference::Fault& fault : reference::faults(protocol)) {
                names.insert(fault.name);
            }
        }
    }
    EXPECT_THAT(faults_without_a_frame(GetParam()), testing::IsSubsetOf(names));
}

INSTANTIATE_TEST_SUITE_P(In, Highlights, testing::ValuesIn(dut::all_protocols),
                         [](const auto& each) { return std::string(dut::name_of(each.param)); });

TEST(Highlight, IsTheFieldThatTheFaultChanges)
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
        std::ranges::transform(failures_with(protocol, fault), std::back_inserter(highlights), &Failure::fields);
        EXPECT_THAT(highlights, Contains(Words{field})) << fault;
    }
}

TEST(Highlight, NamesAMissingLinkAndAnEarlierValue)
{
    const auto notes = [](const std::string& fault) {
        Words all;
        std::ranges::transform(failures_with(wire::Protocol::ospfv2, fault), std::back_inserter(all), &Failure::note);
        return all;
    };
    EXPECT_THAT(
        notes("keep-advertising"),
        Contains(testing::StartsWith("missing: a point-to-point link to 198.18.0.2; previously: listed in frame")));
    EXPECT_THAT(notes("keep-dr"), Contains(HasSubstr("expected: 192.0.2.2; previously: 192.0.2.2 in frame")));
}

TEST(Subject, OfACrash)
{
    const auto test = std::ranges::find(script::all_cases(), "ospfv2/helper/planned-restart/p2p", &Case::id);
    ASSERT_NE(test, script::all_cases().end());
    const std::vector<Failure> failures = play(*test, reference::Switches({"dut-survives"}).profile());
    ASSERT_THAT(failures, Not(IsEmpty()));
    EXPECT_EQ(failures.front().check.subject.deviation, Deviation::crash);
    expect_a_whole_subject(failures.front());
}

} // namespace
} // namespace gracecheck::testcases
