// The steps by which a case tells its story.
#include "reference/simulation.hpp"
#include "script/case.hpp"
#include "testcases/addresses.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/interop/scenarios.hpp"

#include <gmock/gmock.h>

namespace gracecheck::testcases {
namespace {

using script::Case;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

struct Story {
    std::vector<judge::Event> steps;
    judge::Trace trace;
    std::vector<script::Entry> journal;
};

Story story_of(const Case& test)
{
    static const std::vector<dut::Profile> profiles = [] {
        std::vector<dut::Profile> all;
        for (const std::string_view edition : reference::editions()) {
            all.push_back(reference::Switches({std::string(edition)}).profile());
        }
        return all;
    }();
    const auto profile = std::ranges::find_if(profiles, [&](const auto& each) { return !test.unsupported_by(each); });
    reference::Simulation simulation(*profile, test.protocol());
    script::Lab lab(simulation, simulation, *profile, test.protocol(), catalogue());
    return {play(test, lab, catalogue()).steps, lab.trace(), lab.journal()};
}

Story story_of(std::string_view id)
{
    return story_of(*std::ranges::find(script::all_cases(), id, &Case::id));
}

std::vector<std::string> texts_of(const std::vector<judge::Event>& steps)
{
    std::vector<std::string> texts(steps.size());
    std::ranges::transform(steps, texts.begin(), &judge::Event::text);
    return texts;
}

void expect_sentence(const std::string& text)
{
    EXPECT_TRUE(std::isupper(text.front()) != 0 && text.ends_with('.')) << text;
    for (const char* unwanted : {". ", "..", "  ", "frame ", right_key, another_key}) {
        EXPECT_THAT(text, Not(HasSubstr(unwanted)));
    }
}

void expect_story(const Story& story)
{
    ASSERT_GE(story.steps.size(), 3);
    EXPECT_TRUE(std::ranges::is_sorted(story.steps, {}, &judge::Event::time));
    EXPECT_GE(story.steps.front().frame, 1);
    EXPECT_LE(story.steps.back().frame, story.trace.records.size());
    // The test plan numbers the steps in the script's order, and a report in that of the frames.
    auto step = story.steps.begin();
    for (const script::Entry& entry : story.journal) {
        if (entry.kind == script::Entry::Kind::step) {
            EXPECT_THAT(step->text, testing::StartsWith(entry.text.substr(0, entry.text.size() - 1)));
            expect_sentence(step++->text);
        }
    }
}

TEST(Steps, OfEveryCaseAreSentencesInOrderAndWithinTheCapture)
{
    for (const Case& test : script::all_cases()) {
        SCOPED_TRACE(test.id);
        expect_story(story_of(test));
    }
}

TEST(Steps, TellAControlFromTheRunThatDiffers)
{
    const Story story = story_of("ospfv2/malformed/bad-lsa-checksum/p2p");
    const std::string network = "The emulated routers become adjacent to the DUT; the test link is point-to-point.";
    const std::string probes = "Probes start from the witness link to 198.19.10.1.";
    ASSERT_THAT(texts_of(story.steps),
                ElementsAre("For the control, a fresh DUT starts, set to help restarting neighbors.", network, probes,
                            "The neighbor stops sending packets.", "The neighbor sends a valid grace-LSA.",
                            "The witness requests the DUT's router-LSA.",
                            "For the next run, a fresh DUT starts, set to help restarting neighbors.", network, probes,
                            "The neighbor stops sending packets.",
                            "The neighbor sends a grace-LSA with a wrong checksum."));
    EXPECT_TRUE(story.trace.records.at(story.steps.back().frame - 1).malformed_on_purpose);
}

TEST(Steps, TellHowTheHelpersAreSetToAnswer)
{
    EXPECT_THAT(
        texts_of(story_of("isis/restarter/ra-then-csnps/p2p-l2").steps),
        ElementsAre(
            "A fresh DUT starts.",
            "The witness becomes adjacent to the DUT; all routers run level 2, and the test link is point-to-point.",
            "The neighbor comes up.", "Probes start from the witness link to 198.19.20.1 and 2001:db8:114::1.",
            "The neighbor and the witness are set to list one LSP in their CSNPs and to withhold that LSP.",
            "The neighbor is set to answer the DUT with no CSNPs.", "The DUT is told to restart its routing software.",
            "The neighbor sends a complete set of CSNPs."));
}

TEST(Steps, TellAHelloAtBothLevelsOnce)
{
    EXPECT_THAT(texts_of(story_of("isis/helper/acknowledgment/lan-dis-l1l2").steps),
                testing::Contains("The neighbor sends a hello with RR set, with no neighbors listed.").Times(1));
}

TEST(Steps, OfEveryScenarioNameTheRestarter)
{
    const dut::Profile profile = reference::Switches().profile();
    for (const script::Scenario& scenario : scenarios()) {
        SCOPED_TRACE(scenario.name);
        reference::Simulation restarter(profile, scenario.protocol);
        reference::Simulation helper(profile, scenario.protocol);
        script::Pair pair({&restarter, &restarter}, {&helper, &helper}, {});
        script::Lab lab(pair, pair, profile, scenario.protocol, catalogue());
        const std::vector<judge::Event> steps = play(scenario, lab, pair, {"a", "b"}, catalogue()).judgement.steps;
        expect_story({steps, lab.trace(), lab.journal()});
        EXPECT_THAT(texts_of(steps), testing::Contains(HasSubstr("The restarter ")));
        EXPECT_THAT(texts_of(steps), testing::Each(Not(HasSubstr("DUT"))));
        EXPECT_EQ(std::ranges::count(texts_of(steps), "The helper's witness advertises a new network."),
                  scenario.name.ends_with("change") ? 1 : 0);
    }
}

} // namespace
} // namespace gracecheck::testcases
