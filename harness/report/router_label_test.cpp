#include "report/router_label.hpp"

#include <gtest/gtest.h>

namespace gracecheck::report {
namespace {

TEST(RouterLabel, DecodesTheDutOfAScenario)
{
    const RouterLabel label = RouterLabel::decode("helper my router (lab) (198.18.0.2)");
    EXPECT_EQ(label.role, "helper");
    EXPECT_EQ(label.dut, "my router (lab)");
    EXPECT_EQ(label.id, "198.18.0.2");
    EXPECT_EQ(label.name(), "helper my router (lab)");
}

TEST(RouterLabel, TakesAnyOtherValueAsAnId)
{
    for (const char* stored : {"198.18.0.2", "", "helper (1)", "helper frr (1", " ()"}) {
        EXPECT_EQ(RouterLabel::decode(stored).role, "") << stored;
        EXPECT_EQ(RouterLabel::decode(stored).name(), stored);
    }
}

} // namespace
} // namespace gracecheck::report
