#include "report/folder.hpp"
#include "runner/repetition.hpp"

#include <gmock/gmock.h>

#include <fstream>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;
using judge::Verdict;
using report::Change;

class Rounds : public testing::Test {
protected:
    struct Round {
        Verdict verdict;
        std::string requirement = "a/1/rule";
        Change change = Change::none;
    };

    void TearDown() override { fs::remove_all(folder); }

    /// The evidence of each round is its number.
    report::CaseResult play(const std::vector<Round>& rounds)
    {
        Repetition repetition(folder, rounds.size());
        std::optional<report::CaseResult> whole;
        for (std::size_t i = 0; i < rounds.size(); ++i) {
            EXPECT_FALSE(whole);
            report::write_file(repetition.folder_of(i) / "cases/a/b/dut.log", std::to_string(i));
            const judge::Check check{{rounds[i].requirement}, rounds[i].verdict};
            whole = repetition.add(
                i, {.id = "a/b", .judgement = {rounds[i].verdict, "", {check}}, .comparison = {{rounds[i].change}}});
        }
        repetition.clear();
        EXPECT_EQ(std::distance(fs::directory_iterator(folder), {}), 1);
        std::ifstream(folder / "cases/a/b/dut.log") >> kept;
        return whole.value_or(report::CaseResult{});
    }

    fs::path folder = fs::temp_directory_path() / ("gracecheck-rounds-" + std::to_string(getpid()));
    int kept = -1;
};

TEST_F(Rounds, OneFailureAmongPassesIsTheResultAndKeepsItsEvidence)
{
    const report::CaseResult result =
        play({{Verdict::pass}, {Verdict::fail}, {Verdict::inconclusive}, {Verdict::pass}});
    EXPECT_EQ(result.judgement.verdict, Verdict::fail);
    EXPECT_EQ(kept, 1);
    EXPECT_EQ(result.instability(), "2 pass, 1 fail (a/1/rule), 1 inconclusive");
    EXPECT_EQ(report::case_from_json(to_json(result)).instability(), result.instability());
}

TEST_F(Rounds, ANewFailureDoesNotHideBehindAKnownOne)
{
    const report::CaseResult result =
        play({{Verdict::fail}, {Verdict::fail, "a/2/other", Change::new_failure}, {Verdict::fail}});
    EXPECT_EQ(kept, 1);
    EXPECT_EQ(result.instability(), "2 fail (a/1/rule), 1 fail (a/2/other)");
}

TEST_F(Rounds, ASteadyCaseIsNotUnstable)
{
    const report::CaseResult result = play({{Verdict::warn}, {Verdict::warn}});
    EXPECT_EQ(kept, 0);
    EXPECT_EQ(result.repeats.at(0).count, 2);
    EXPECT_EQ(result.instability(), "");
}

} // namespace
} // namespace gracecheck::runner
