// How the checks of a case add up to a verdict when one violation leads to another.
#include "judge/verdict.hpp"

#include <gmock/gmock.h>

namespace gracecheck::judge {
namespace {

using testing::ElementsAre;

Check violation(std::string id, std::size_t frame, std::vector<std::string> presupposes, Level level = Level::must)
{
    return to_check({.id = std::move(id), .level = level, .presupposes = std::move(presupposes)},
                    {Outcome::violated, "", "", {frame}, about(PacketType::hello).was_sent().at(frame)});
}

std::vector<std::string> causes_in(const Judgement& judgement)
{
    std::vector<std::string> causes(judgement.checks.size());
    std::ranges::transform(judgement.checks, causes.begin(), &Check::blocked_by);
    return causes;
}

TEST(Conclusion, AConsequenceNamesTheFirstViolationAndDoesNotCount)
{
    const Judgement judgement =
        conclude({violation("c", 9, {"b"}), violation("b", 7, {"a"}), violation("a", 5, {}, Level::should)});
    EXPECT_THAT(causes_in(judgement), ElementsAre("a", "a", ""));
    EXPECT_EQ(judgement.checks.front().verdict, Verdict::inconclusive);
    EXPECT_EQ(judgement.verdict, Verdict::warn);
}

TEST(Conclusion, ALaterViolationExcusesNothing)
{
    EXPECT_THAT(causes_in(conclude({violation("b", 5, {"a"}), violation("a", 7, {})})), ElementsAre("", ""));
}

TEST(Conclusion, ViolationsInACircleNeverExcuseEachOther)
{
    EXPECT_THAT(causes_in(conclude({violation("a", 7, {"b"}), violation("b", 5, {"a"})})), ElementsAre("b", ""));
    EXPECT_EQ(conclude({violation("a", 5, {"b"}), violation("b", 5, {"a"})}).verdict, Verdict::fail);
    EXPECT_EQ(conclude({violation("a", 5, {"b"}), violation("b", 5, {"c"}), violation("c", 5, {"a"})}).verdict,
              Verdict::fail);
}

} // namespace
} // namespace gracecheck::judge
