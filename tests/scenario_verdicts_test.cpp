// A scenario with no check of its own passes on the reference router, and names the fault of a faulty router.
#include "support.hpp"

#include <fmt/core.h>

#include <fstream>

namespace gracecheck::tests {
namespace {

struct Verdict {
    const char* fault;
    const char* requirement;
    const char* keys;
    const char* events;
};

const std::vector<Verdict> verdicts{
    {"wrong-digest-discarded", "rfc2328/D.5.3/wrong-digest-discarded",
     "protocol = 'ospfv2', role = 'helper', topology = { authentication = 'md5' }",
     "neighbor:announce { forgery = 'wrong-key' } neighbor:stop()"},
    {"old-sequence-discarded", "rfc7166/4.6/old-sequence-discarded",
     "protocol = 'ospfv3', role = 'helper', topology = { authentication = 'hmac-sha-256' }",
     "neighbor:announce { forgery = 'old-sequence' } neighbor:stop()"},
    {"pending-refresh-allowed", "rfc3623/3.1/pending-refresh-allowed", "protocol = 'ospfv2', role = 'helper'",
     "neighbor:withhold('acknowledgments') witness:refresh('router') neighbor:announce() neighbor:stop()"},
    {"refresh-is-no-change", "rfc3623/3.2/refresh-is-no-change", "protocol = 'ospfv2', role = 'helper'",
     "neighbor:announce() neighbor:stop() witness:change('opaque')"},
    {"exit-on-topology-change", "rfc3623/3.2/exit-on-topology-change", "protocol = 'ospfv3', role = 'helper'",
     "neighbor:announce() neighbor:stop() witness:change('external', { flush = true })"},
    {"wrong-hmac-md5-discarded", "wrong-hmac-md5-discarded",
     "protocol = 'isis', role = 'helper', topology = { authentication = 'hmac-md5' }",
     "neighbor:request { forgery = 'wrong-key' }"},
    {"answers-repeat-without-csnps", "rfc8706/3.2.1/complete-csnps", "protocol = 'isis', role = 'helper'",
     "neighbor:stop() neighbor:request { holding_time = 100 } wait(15) neighbor:request { holding_time = 100 } "
     "wait(15)"},
    {"answer-older-lsp", "rfc1142/7.3.15.1/answer-older-lsp", "protocol = 'isis', role = 'helper'",
     "witness:change { then_older = true } wait(15)"},
    {"no-transit", "rfc8706/3.4.1.1/no-transit-through-overloaded",
     "protocol = 'isis', role = 'helper', topology = { remote_router = true }", "neighbor:overload(true) wait(20)"},
    {"own-prefixes-reachable", "rfc3277/2/own-prefixes-reachable",
     "protocol = 'isis', role = 'helper', topology = { remote_router = true }", "neighbor:overload(true) wait(20)"},
    {"bit-set-after-boot", "rfc3277/2/bit-set-after-boot",
     "protocol = 'isis', role = 'starter', dut = { overload_time = 40 }", "dut:reboot() wait(40)"},
    {"higher-sequence-number", "rfc1142/7.3.16.1/higher-sequence-number", "protocol = 'isis', role = 'restarter'",
     "witness:echo { sequence = 0x12345 } dut:restart()"},
    {"attached-bit-lost", "rfc8706/3.4.1.1/same-information",
     "protocol = 'isis', role = 'restarter', topology = { levels = '1-2', other_area = true }", "dut:restart()"},
    {"restarting-answers-rr", "rfc8706/4.2/restarting-answers-rr", "protocol = 'isis', role = 'restarter'",
     "neighbor:help { csnps = false } dut:restart() wait(3) neighbor:stop() neighbor:request()"},
    {"optional-fields-omitted", "rfc8706/3.2/optional-fields-omitted",
     "protocol = 'isis', role = 'helper', dut = { judge_set_up = true }", "wait(1)"}};

using ScenarioVerdicts = InFolder;

TEST_F(ScenarioVerdicts, EventsAloneShowTheFault)
{
    for (const Verdict& each : verdicts) {
        const Words cases{"--cases", folder / "walk.lua"};
        std::ofstream(folder / "walk.lua")
            << fmt::format("scenario {{ {}, run = function() {} end }}", each.keys, each.events);
        EXPECT_THAT(run_cases("sim", cases).output, HasSubstr("\n1 pass")) << each.fault;
        EXPECT_THAT(run_cases(fmt::format("sim:{}", each.fault), cases).output,
                    HasSubstr(fmt::format("{} in user/", each.requirement)))
            << each.fault;
    }
}

} // namespace
} // namespace gracecheck::tests
