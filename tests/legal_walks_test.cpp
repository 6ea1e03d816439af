// Situations in which a monitor could wrongly blame a legal router. Each has the drawn router that shows the danger.
#include "support.hpp"

#include <fmt/core.h>

#include <fstream>

namespace gracecheck::tests {
namespace {

struct Situation {
    const char* what;
    int router; ///< Zero for the default router.
    const char* protocol;
    const char* role;
    const char* topology;
    const char* events;
    const char* dut = "";
};

constexpr const char* lan = "network = 'broadcast'";

const std::vector<Situation> situations{
    {"the PSNP interval is longer than the retransmission interval", 1, "isis", "starter", "",
     "neighbor:withhold('lsp') dut:reboot() wait(21)"},
    {"a starting router waits before its first election", 3, "isis", "starter", lan,
     "witness:withhold('lsp') dut:reboot() wait(26)"},
    {"the link to the pseudonode follows that election", 256, "isis", "starter", lan, "dut:reboot()"},
    {"a hello overtakes an LSP", 24, "isis", "helper", "", "neighbor:change() neighbor:start()"},
    {"a neighbor accepts an LSP before its hello shows the adjacency", 30, "isis", "helper", lan, "wait(15)"},
    {"SA comes and goes between two hellos", 21, "isis", "helper", "", "wait(1) neighbor:signal { sa = true } wait(1)"},
    {"a prefix changes just before a long outage", 270, "isis", "restarter", "levels = '1-2'",
     "witness:advertise(31) dut:restart()"},
    {"a helper stops sending the Restart TLV", 202, "isis", "restarter", "",
     "neighbor:help { csnps = 'partial' } dut:restart() neighbor:help(false) wait(14)"},
    {"a starting router has RR clear between two expiries of T1", 102, "isis", "starter", "",
     "neighbor:help { ra = false } dut:reboot() wait(27)"},
    {"a restarting router answers an RR without its own LSPs", 46, "isis", "restarter", lan,
     "neighbor:help { csnps = 'gap' } dut:restart() wait(22) neighbor:request() wait(8)"},
    {"an LSP comes just before a PR", 72, "isis", "helper", "network = 'broadcast', dut = 'non-dis', levels = '1-2'",
     "witness:advertise(31) neighbor:announce() neighbor:stop() wait(55)"},
    {"a hello without the Restart TLV comes before the first hello", 485, "isis", "restarter", "",
     "neighbor:help(false) dut:restart()"},
    {"that hello ends the restart before another neighbor's RA is handled", 832, "isis", "restarter", "",
     "neighbor:help(false) dut:restart()"},
    {"a slave sends no Database Description with the I bit", 190, "ospfv2", "restarter",
     "network = 'broadcast', dut = 'bdr'", "dut:announce() wait(3)"},
    {"two copies of an LSA cross on a parallel link", 40, "ospfv2", "helper", "parallel_links = true",
     "neighbor:announce() converge() witness:advertise(31) witness:change('external')"},
    {"MinLSArrival discards a renewal", 347, "ospfv2", "helper", "",
     "neighbor:stop() neighbor:announce() neighbor:announce { period = 39 } wait(49)"},
    {"a virtual link follows its transit area", 122, "ospfv3", "helper", "area = 'transit'",
     "neighbor:advertise(30) neighbor:restart()"},
    {"a neighbor starts again right after its restart", 7, "ospfv3", "helper", "",
     "neighbor:restart() neighbor:start()"},
    {"a neighbor has lost the grace-LSA", 17, "ospfv3", "restarter", "", "dut:restart() neighbor:stop()"},
    {"the old router-LSA does not come back", 56, "ospfv3", "restarter", "",
     "witness:drop { packet = 'description' } neighbor:withhold('router-lsa') dut:restart() wait(32)"},
    {"the first hello after the outage lists the neighbor", 626, "ospfv2", "restarter", lan,
     "neighbor:drop { packet = 'acknowledgment' } dut:restart()"},
    {"a normal hello follows the RR before the answer is due", 3028, "isis", "starter", lan,
     "witness:withhold('lsp') dut:reboot() wait(5) neighbor:request()"},
    {"a neighbor on a LAN asks for no LSP", 4076, "isis", "helper", lan,
     "neighbor:stop() wait(23) neighbor:finish() neighbor:withhold('acknowledgments') witness:change { then_older = "
     "true } wait(11)"},
    {"the first CSNP waits for the first election", 4239, "isis", "restarter", lan, "dut:restart()",
     "judge_set_up = true"},
    {"long sets of regular CSNPs come before the RA", 4147, "isis", "helper", "neighbors = 2, levels = '1-2'",
     "witness:change { count = 100 } wait(19) neighbor:restart()"},
    {"the hello with PR also clears SA", 4279, "isis", "helper", "",
     "neighbor:signal { sa = true } wait(27) neighbor:announce() wait(11)"},
    {"an LSP changes long after the last PR", 4245, "isis", "helper", "",
     "neighbor:announce { remaining_time = 22 } wait(4) neighbor:stop() wait(18) witness:signal { sa = true } "
     "wait(15)"},
    {"a hello overtakes an LSP just after a restart", 4581, "isis", "helper", "",
     "neighbor:restart() neighbor:change() neighbor:start { state = 'down' } wait(23) witness:request()"},
    {"one RA comes a moment after the other", 4419, "isis", "restarter", "",
     "neighbor:help { ra = false } dut:restart() wait(0.1) neighbor:send_ra()"},
    {"a hello without the Restart TLV clears RR on another circuit", 4851, "isis", "restarter", "levels = '1-2'",
     "witness:echo() witness:withhold('lsp') neighbor:help(false) dut:restart() wait(52)"},
    {"a flush comes while the neighbor is in state Init", 3055, "ospfv2", "helper", "network = 'nbma'",
     "neighbor:announce() neighbor:delay(2, { packet = 'update' }) neighbor:finish() neighbor:stop() "
     "neighbor:finish()"},
    {"the slave does not answer the last Database Description", 3051, "ospfv3", "restarter", "area = 'nssa'",
     "neighbor:delay(2, { packet = 'description', count = 1 }) neighbor:drop { packet = 'description' } dut:restart() "
     "neighbors[2]:hold('loading') neighbors[2]:help(false) wait(69)"},
    {"a restart fails before the old LSAs of an area are back", 3149, "ospfv3", "restarter", "area = 'stub'",
     "dut:crash() neighbor:hold('loading') neighbor:help(false)", "unplanned = true"},
    {"an update comes before the database exchange", 4083, "ospfv3", "restarter", "area = 'stub'",
     "neighbors[2]:drop { packet = 'description' } dut:announce() wait(23) dut:restart() wait(29) "
     "neighbors[2]:change('external')",
     "grace_period = 48"},
    {"the grace-LSA comes before the adjacency is advertised", 4649, "ospfv2", "helper", lan,
     "neighbor:announce { period = 48, age = 58 } neighbor:stop() neighbor:finish() neighbor:announce() "
     "neighbor:stop()",
     "strict_lsa_checking = false"},
    {"a helper accepts an older change just before the grace-LSA", 34, "ospfv3", "helper", "area = 'nssa'",
     "neighbor:announce() neighbor:advertise(30) neighbor:stop() neighbor:finish() neighbor:announce()"},
    {"a restarting BDR waits for its wait timer", 6002, "ospfv2", "restarter",
     "network = 'broadcast', dut = 'bdr', neighbors = 2", "dut:restart()"},
    {"a router waits for its first election", 5433, "isis", "helper", "network = 'broadcast', dut = 'non-dis'",
     "witness:signal()", "judge_set_up = true"},
    {"an LSP overtakes the RR of a DIS in Planned Restart State", 5332, "isis", "helper",
     "network = 'broadcast', dut = 'non-dis'", "neighbor:announce() wait(22) witness:change() neighbor:request()"},
    {"a router of RFC 5306 obeys SA beside PR", 5352, "isis", "helper", "neighbors = 2",
     "neighbor:stop() neighbor:send_hello { sa = true, pr = true, remaining_time = 20 } wait(8) neighbors[2]:signal { "
     "sa = true }"},
    {"a copy from before the reboot expires", 5283, "isis", "starter",
     "network = 'broadcast', dut = 'non-dis', neighbors = 3, levels = '1-2'",
     "witness:withhold('lsp') dut:reboot() wait(45) wait(50) neighbor:advertise(30)"},
    {"the grace period of a DR expires just after the exchange", 5054, "ospfv2", "helper",
     "network = 'broadcast', dut = 'drother'",
     "neighbors[2]:announce() neighbors[2]:stop() neighbor:announce { period = 34 } neighbors[2]:finish() "
     "neighbor:stop() neighbor:finish()"},
    {"a hello comes over a virtual link that is down", 5014, "ospfv2", "helper", "area = 'transit'",
     "neighbor:announce { period = 42 } witness:change('external') neighbor:stop()"},
    {"an old LSA looks like the end of the restart", 5334, "ospfv2", "restarter", "network = 'nbma'",
     "witness:drop { packet = 'description' } dut:restart() neighbor:hold('loading') neighbor:help(false) wait(12) "
     "neighbor:announce() neighbor:stop() dut:restart()"},
    {"an adjacency comes up under a lasting RR", 61, "isis", "helper", "neighbors = 2",
     "neighbor:start() neighbor:start { rr = true } wait(48) neighbor:signal { sa = true } wait(48) neighbor:signal { "
     "sa = true } neighbors[2]:restart()"},
    {"an LSP comes just behind the RA on a LAN", 57, "isis", "restarter", "network = 'broadcast'",
     "neighbor:withhold('lsp') dut:restart()"},
    {"two helpers on a LAN list different LSPs", 725, "isis", "restarter",
     "network = 'broadcast', dut = 'non-dis', neighbors = 2", "neighbor:withhold('lsp') dut:restart() wait(2.5)"},
    {"the router accepts the time of an RA that names nobody", 641, "isis", "restarter",
     "network = 'broadcast', levels = '1-2'",
     "witness:withhold('lsp', { level = 2 }) neighbor:help { addressee = 'none', remaining_time = 6 } dut:restart() "
     "wait(24)"},
    {"a forged RR follows a restart", 851, "isis", "helper", "network = 'broadcast', authentication = 'hmac-md5'",
     "neighbor:drop { count = 1 } neighbor:restart() neighbor:request { forgery = 'wrong-key' }"},
    {"a PR has three-way state Down", 1129, "isis", "helper", "",
     "neighbor:start { rr = true } wait(21) neighbor:announce() wait(2)"},
    {"a link moves between the router-LSAs of a helper", 987, "ospfv3", "helper", "neighbors = 2",
     "neighbors[2]:stop() neighbor:announce() witness:change('network') neighbors[2]:finish()"},
    {"the slave repeats its first answer late", 1343, "ospfv3", "restarter", "neighbors = 2",
     "neighbors[2]:delay(2, { packet = 'description', count = 2 }) neighbors[2]:drop { packet = 'description' } "
     "dut:restart() wait(10) wait(17) wait(64.9)",
     "grace_period = 75"},
    {"SA follows an RR that has begun the adjacency", 1801, "isis", "helper", "network = 'broadcast'",
     "neighbor:stop() wait(54) neighbor:start { rr = true } neighbor:stop() wait(20) neighbor:signal { sa = true }"},
    {"under the draft, a LAN hello without the Restart TLV ends the restart", 1935, "isis", "restarter",
     "network = 'broadcast', dut = 'non-dis', levels = '1-2'",
     "witness:withhold('lsp') neighbor:help(false) dut:restart() wait(10)"},
    {"every packet of a restarting neighbor is lost", 1646, "ospfv3", "helper", "network = 'broadcast'",
     "neighbor:drop() neighbor:restart() neighbor:advertise(30)"},
    {"the grace-LSA comes in the middle of an election", 1747, "ospfv3", "helper",
     "network = 'broadcast', dut = 'drother'",
     "neighbor:announce() neighbor:finish() neighbor:stop() wait(5.9) neighbor:announce()"},
    {"a link moves between router-LSAs when a change ends the help", 987, "ospfv3", "helper", "neighbors = 2",
     "neighbors[2]:announce() neighbors[2]:stop() witness:change('network') neighbors[2]:finish()"},
    {"a helper flushes one of its router-LSAs unseen", 0, "ospfv3", "restarter", "area = 'normal', split_lsas = true",
     "witness:drop { packet = 'description' } dut:restart() neighbors[2]:hold('loading') neighbors[2]:help(false) "
     "wait(23)"},
    {"a helper does not return the grace-LSA", 4, "ospfv2", "restarter", "",
     "dut:announce() witness:withhold('grace-lsa') dut:restart() wait(121)"},
    {"BFD has ended an adjacency just before the restart", 41, "ospfv2", "restarter", "bfd = 'shared-fate'",
     "neighbor:bfd('silent') neighbor:drop { packet = 'description' } dut:restart()"},
    {"the far end of a virtual link has left the transit area", 40, "ospfv2", "restarter", "area = 'transit'",
     "dut:restart() neighbor:hold('loading') neighbor:help(false) wait(80)"},
    {"an adjacency that was held back ends the help for another router", 49, "ospfv3", "restarter", "neighbors = 2",
     "neighbors[2]:drop { packet = 'description' } dut:restart() wait(81.5) neighbor:announce() neighbor:stop()",
     "grace_period = 73"},
    {"an LSA comes over a virtual link that is down", 0, "ospfv3", "restarter", "area = 'transit'",
     "neighbor:drop { packet = 'update', count = 5 } dut:restart() neighbor:hold('loading') neighbor:help(false) "
     "wait(23)"},
    {"BFD fails while the DUT announces its restart", 77, "ospfv2", "restarter", "bfd = 'shared-fate'",
     "neighbor:bfd('silent') dut:announce()"},
    {"BFD fails just before a DR restarts", 209, "ospfv3", "restarter", "network = 'nbma', bfd = 'independent'",
     "neighbor:bfd('silent') dut:restart()"},
    {"the RA with the shortest time names no system", 170, "isis", "restarter", "network = 'broadcast', neighbors = 2",
     "witness:withhold('lsp') neighbor:help { addressee = 'none', remaining_time = 6 } dut:restart() wait(104)"},
    {"BFD comes back in the middle of a restart", 270, "isis", "restarter", "bfd = 'shared-fate'",
     "witness:help { ra = false } dut:restart()"},
    {"a hello arrives just when an earlier packet is handled", 127, "ospfv2", "helper", "authentication = 'md5'",
     "neighbor:stop()"},
    {"the DUT loses its cryptographic sequence number", 116, "ospfv2", "restarter",
     "authentication = 'hmac-sha-256', bfd = 'shared-fate'", "dut:restart() neighbor:bfd('admin-down')"},
    {"a restart in the middle of a restart lasts long", 110, "ospfv3", "restarter", lan,
     "dut:restart() neighbor:advertise(30) witness:flood_old_network_lsa() dut:restart()"}};

using LegalWalks = InFolder;

TEST_F(LegalWalks, NoneIsBlamed)
{
    for (const Situation& each : situations) {
        std::ofstream(folder / "walk.lua") << fmt::format(
            "scenario {{ protocol = '{}', role = '{}', topology = {{ {} }}, dut = {{ {} }}, run = function() {} end }}",
            each.protocol, each.role, each.topology, each.dut, each.events);
        const Outcome outcome = run_cases(each.router == 0 ? "sim" : fmt::format("sim:drawn={}", each.router),
                                          {"--cases", folder / "walk.lua"});
        EXPECT_THAT(outcome.output, HasSubstr("\n1 pass")) << each.what;
    }
}

} // namespace
} // namespace gracecheck::tests
