#include "testcases/explore/grammars.hpp"

namespace gracecheck::testcases {

const std::vector<script::Grammar>& grammars()
{
    using namespace explore;
    using enum wire::Protocol;
    static const std::vector all{isis_helper("base"),       isis_helper("helper"), isis_restarter("restarter"),
                                 isis_restarter("starter"), ospf_helper(ospfv2),   ospf_restarter(ospfv2),
                                 ospf_helper(ospfv3),       ospf_restarter(ospfv3)};
    return all;
}

namespace explore {

std::function<bool(const dut::ProtocolProfile&)> claiming(const std::string& capability)
{
    return [=](const dut::ProtocolProfile& claims) { return claims.capabilities.contains(capability); };
}

std::function<bool(Draft&)> just(const std::string& verb)
{
    return [=](Draft& draft) {
        draft.add(verb);
        return true;
    };
}

std::string any_router(Draft& draft)
{
    const std::array names{"neighbor", "neighbor", "witness", "neighbors[2]"};
    return names.at(draft.dice.below(names.size() - (draft.has("two") ? 0 : 1)));
}

bool draw_feature(Draft& draft, Options& list, const std::string& setting, const std::vector<std::string>& capabilities)
{
    constexpr std::size_t odds = 8;
    const auto is_usable = [&](const std::string& each) {
        return draft.can(each) && !draft.claims.unconfigurable.contains(each);
    };
    const bool is_drawn = draft.chance(odds) && std::ranges::all_of(capabilities, is_usable);
    if (is_drawn) {
        list.push_back(setting);
    }
    return is_drawn;
}

void draw_bfd(Draft& draft)
{
    if (draw_feature(draft, draft.walk.topology, option("bfd", "shared-fate"), {"bfd"}) ||
        draw_feature(draft, draft.walk.topology, option("bfd", "independent"), {"bfd", "bfd.independent"})) {
        draft.facts.insert("bfd");
    }
}

void add_common_moves(Grammar& grammar, const std::vector<std::string>& packets)
{
    const auto impairing = [packets](const std::string& verb) {
        return [=](Draft& draft) {
            const std::string router = any_router(draft);
            const std::string& packet = packets.at(draft.dice.below(packets.size()));
            const std::size_t count = draft.dice.one_of({1, 1, 1, 2, 5});
            // The DUT is told to restart just after a hello of the witness.
            if (router == "witness" && packet == "hello") {
                return false;
            }
            draft.add(router + ":" + verb, verb == "delay" ? draft.dice.one_of({"0.05", "0.5", "2"}) : "",
                      {option("packet", packet), option("count", count)});
            return true;
        };
    };
    const auto change_route = [](Draft& draft) {
        const std::string number = draft.dice.one_of({"30", "31"});
        const bool is_new = draft.facts.erase("route " + number) == 0;
        if (is_new) {
            draft.facts.insert("route " + number);
        }
        draft.add(std::string(number == "30" ? "neighbor" : "witness") + (is_new ? ":advertise" : ":withdraw"), number,
                  {});
        return true;
    };
    const auto pause = [](Draft& draft) {
        const dut::Timers& timers = draft.claims.timers;
        draft.wait(draft.dice.one_of<Duration>(
            {100ms, timers.hello_interval, timers.retransmit_interval, timers.dead_interval,
             timers.dead_interval + timers.origination_interval + 2 * timers.retransmit_interval + timers.spf_delay}));
        return true;
    };
    const auto fail_bfd = [](Draft& draft) {
        if (draft.has("bfd")) {
            draft.add("neighbor:bfd", draft.dice.one_of({R"("silent")", R"("silent")", R"("admin-down")", R"("up")"}),
                      {});
        }
        return draft.has("bfd");
    };
    const auto flap = [](Draft& draft) {
        draft.add("link_down", R"("test")", {});
        draft.wait(draft.dice.one_of<Duration>({1s, 2 * draft.claims.timers.dead_interval}));
        draft.add("link_up", R"("test")", {});
        return true;
    };
    std::vector<std::string> others(grammar.states.begin() + 1, grammar.states.end());
    grammar.moves.insert(grammar.moves.end(),
                         {{"Packet is lost", {}, "", 1, impairing("drop")},
                          {"Packet is late", {}, "", 1, impairing("delay")},
                          {"Packet is repeated", {}, "", 1, impairing("duplicate")},
                          {"BFD session changes", {}, "", 6, fail_bfd, claiming("bfd")},
                          {"Link goes down and comes up", {}, "", 1, flap},
                          {"Route changes", {}, "", 2, change_route},
                          {"Time passes", others, "", 4, pause},
                          {"Network converges", others, grammar.states.front(), 3, just("converge")}});
} // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks): the analyzer loses a std::function in a braced list.

} // namespace explore
} // namespace gracecheck::testcases
