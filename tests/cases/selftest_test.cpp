// Shows that the selftest rejects cases that prove nothing.
#include "judge/monitor.hpp"
#include "judge/ospf_restart.hpp"
#include "runner/selftest.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/ospf/restarting.hpp"

#include <gmock/gmock.h>

#include <sstream>

namespace gracecheck::testcases {
namespace {

using script::Case;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

/// A monitor checks this requirement in every case in which the DUT restarts.
constexpr const char* no_do_not_age = "rfc3623/A/no-do-not-age";

/// A case in which the DUT restarts. `finish` gets the DUT's grace-LSA and makes the case's only check.
Case case_with(const std::function<void(script::Lab&, const judge::Record&, bool has_do_not_age)>& finish)
{
    return {"ospfv2/restarter/example/p2p",
            "An example",
            script::needs("restarter"),
            {no_do_not_age},
            [=](script::Lab& lab) {
                const ospf::Restarting scene(lab, ospf::p2p);
                const judge::Record& before = lab.trace().records.back();
                lab.prepare_dut_restart();
                const judge::Record& grace = lab.require_dut(judge::ospf::any_grace_lsa(), before, 5s);
                const auto& header = grace.frame.ospf<wire::ospf::LinkStateUpdate>()->lsas.at(0).header;
                lab.restart_dut();
                finish(lab, grace, (header.age & wire::ospf::do_not_age) != 0);
            }};
}

void check(script::Lab& lab, const judge::Record& grace, bool holds)
{
    lab.check(no_do_not_age, grace)
        .finds(grace, "DoNotAge is clear", judge::reading(holds, judge::about(grace.frame).was_sent()));
}

std::string selftest_of(const Case& test, int expected_status, bool all_cases = false)
{
    std::ostringstream out;
    EXPECT_EQ(runner::selftest({&test}, all_cases, catalogue(), out), expected_status) << out.str();
    return out.str();
}

Case sound_case()
{
    return case_with([](script::Lab& lab, const judge::Record& grace, bool is_set) { check(lab, grace, !is_set); });
}

TEST(Selftest, AcceptsACaseWhoseOwnCheckCatchesTheFault)
{
    EXPECT_THAT(selftest_of(sound_case(), 0), AllOf(HasSubstr("caught  no-do-not-age "), Not(HasSubstr("PROBLEM"))));
}

TEST(Selftest, DoesNotCreditACaseForWhatAMonitorCatches)
{
    bool monitor_caught_it = false;
    const Case blind = case_with([&](script::Lab& lab, const judge::Record& grace, bool is_set) {
        check(lab, grace, true);
        if (is_set) {
            monitor_caught_it = std::ranges::any_of(
                judge::run_monitors(lab.trace(), catalogue(), std::nullopt),
                [](const judge::Check& each) { return each.requirement.id == no_do_not_age && is_broken(each); });
        }
    });
    EXPECT_THAT(selftest_of(blind, 1), AllOf(HasSubstr("PROBLEM no case catches the fault no-do-not-age"),
                                             HasSubstr("PROBLEM ospfv2/restarter/example/p2p catches no fault")));
    EXPECT_TRUE(monitor_caught_it);
}

TEST(Selftest, DoesNotAcceptAnErrorAsAFailure)
{
    const Case throwing = case_with([](script::Lab& lab, const judge::Record& grace, bool is_set) {
        check(lab, grace, !is_set);
        if (is_set) {
            throw std::logic_error("a bug in the case");
        }
    });
    EXPECT_THAT(selftest_of(throwing, 1), AllOf(HasSubstr("is error on the faulty router"),
                                                HasSubstr("a bug in the case"), HasSubstr("catches no fault")));
}

TEST(Selftest, OfAllCasesNamesADeclaredFaultThatNoCaseCatches)
{
    EXPECT_THAT(selftest_of(sound_case(), 1, /*all_cases=*/true),
                HasSubstr("PROBLEM no case catches the fault exit-on-flush"));
}

} // namespace
} // namespace gracecheck::testcases
