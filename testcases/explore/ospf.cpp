// The walks of OSPF: the events and states of RFC 3623 sections 2 and 3.
#include "judge/ospf_windows.hpp"
#include "testcases/explore/grammars.hpp"

namespace gracecheck::testcases::explore {
namespace {

using judge::ospf::Windows;

// The helper's states, each with the state of the neighbor.
constexpr const char* normal = "Not in helper mode, Full";
constexpr const char* announced = "In helper mode, Full";
constexpr const char* helped = "In helper mode, down";
constexpr const char* returned = "In helper mode, back";
constexpr const char* refused = "Help refused or ended, not down";
constexpr const char* unhelped = "Help refused or ended, down";
// The restarting router's states.
constexpr const char* running = "Running";
constexpr const char* hindered = "Running, a helper will stall";
constexpr const char* waiting = "Restarting";
constexpr const char* exiting = "Exiting graceful restart";

Windows windows_of(const Draft& draft)
{
    const dut::Timers& timers = draft.claims.timers;
    return Windows({draft.profile.tolerance, timers.dead_interval, timers.retransmit_interval,
                    timers.origination_interval, timers.spf_delay});
}

/// The shortest grace period that shows whether the DUT helps.
Seconds short_period(const Draft& draft)
{
    const Windows windows = windows_of(draft);
    return std::chrono::ceil<Seconds>(windows.delivery + windows.detection + 2 * Windows::age_step + windows.tolerance);
}

/// Sends a grace-LSA whose period ends soon enough to be waited for, or one that outlasts the walk.
void announce(Draft& draft, const std::string& router, Options options = {})
{
    draft.deadlines.erase(router);
    if (!draft.chance(3)) {
        const Seconds left = short_period(draft) * draft.dice.one_of({1, 1, 2, 3});
        const Seconds age = draft.chance(4) ? short_period(draft) * draft.dice.one_of({1, 2}) : 0s;
        options.push_back(option("period", left + age));
        if (age > 0s) {
            options.push_back(option("age", age));
        }
        draft.deadlines[router] = draft.clock + left;
    }
    if (draft.chance(draft.has("planned only") ? 2 : 6)) {
        options.push_back(option("reason", draft.dice.one_of({"unknown", "software-upgrade", "switchover"})));
    }
    draft.add(router + ":announce", options);
}

bool change_lsa(Draft& draft, const std::string& verb)
{
    const bool is_in_backbone = draft.has("area") && draft.chance(draft.has("stub") ? 2 : 3);
    const std::string router = is_in_backbone ? "neighbors[2]" : "witness";
    // The area types differ in their external LSAs.
    const std::string kind =
        draft.has("area") && draft.chance(2)
            ? "external"
            : draft.dice.one_of({"router", "network", "summary", "external", "external", "opaque"});
    const bool is_flushed = kind == "external" && draft.has(router + " has flushed");
    if (kind == "external" && ((draft.has("stub") && !is_in_backbone) || (is_flushed && verb == "refresh"))) {
        return false;
    }
    const bool flushes = kind == "external" && !is_flushed && verb == "change" && draft.chance(3);
    if (flushes) {
        draft.facts.insert(router + " has flushed");
    } else if (is_flushed) {
        draft.facts.erase(router + " has flushed");
    }
    draft.add(router + ":" + verb, '"' + kind + '"', flushes ? Options{"flush = true"} : Options());
    return true;
}

std::vector<Move> entries()
{
    const auto valid = [](Draft& draft) {
        announce(draft, "neighbor");
        return true;
    };
    const auto with_policy = [valid](bool forbids) {
        return [=](Draft& draft) { return draft.has("policy") == forbids && valid(draft); };
    };
    const auto unknown_tlv = [](Draft& draft) {
        announce(draft, "neighbor",
                 {draft.dice.one_of({R"(tlvs = { { type = 77, value = "01 02 03 04" } })",
                                     R"(tlvs = { { type = 32768, value = "ff" } })"})});
        return true;
    };
    const auto expired = [](Draft& draft) {
        const Seconds period = 3 * short_period(draft);
        draft.add("neighbor:announce",
                  {option("period", period), option("age", period + draft.dice.one_of({0s, 10s}))});
        return true;
    };
    const auto unacknowledged = [](const std::string& verb) {
        return [=](Draft& draft) {
            draft.add("neighbor:withhold", R"("acknowledgments")", {});
            if (!change_lsa(draft, verb)) {
                draft.add("witness:" + verb, R"("router")", {});
            }
            announce(draft, "neighbor");
            return true;
        };
    };
    const auto not_full = [](Draft& draft) {
        draft.add("neighbor:hold", R"("exchange")", {});
        draft.wait(2 * windows_of(draft).aftermath);
        announce(draft, "neighbor");
        draft.add("witness:echo");
        return true;
    };
    const auto corrupt = [](Draft& draft) {
        draft.add("neighbor:announce",
                  {draft.dice.one_of({"lsa = { checksum = 0x1234 }", "packet = { checksum = 0x1234 }"})});
        return true;
    };
    const auto forged = [](Draft& draft) {
        if (draft.has("key")) {
            const bool is_replay = draft.has("digest") && draft.chance(2);
            draft.add("neighbor:announce", {option("forgery", is_replay ? "old-sequence" : "wrong-key")});
        }
        return draft.has("key");
    };
    const auto one_link = [](Draft& draft) {
        if (draft.has("twin")) {
            announce(draft, "neighbor", {option("link", "test")});
        }
        return draft.has("twin");
    };
    const auto crash = [](Draft& draft) {
        draft.add("neighbor:stop");
        draft.chance(3) ? draft.wait_around(draft.clock + draft.claims.timers.dead_interval)
                        : draft.wait(draft.claims.timers.hello_interval);
        announce(draft, "neighbor");
        return true;
    };
    return {{"Valid grace-LSA", {normal}, announced, 30, with_policy(false)},
            {"Valid grace-LSA", {announced, helped, returned}, "", 4, valid},
            {"Grace-LSA that local policy forbids",
             {normal},
             refused,
             30,
             with_policy(true),
             claiming("helper.policy.never")},
            {"Grace-LSA with an unknown TLV", {normal}, announced, 4, unknown_tlv},
            {"Grace-LSA with a wrong checksum", {normal}, refused, 2, corrupt},
            {"Grace-LSA that is not authentic", {normal}, refused, 20, forged},
            {"Grace-LSA on one of two links", {normal}, announced, 10, one_link},
            {"Grace-LSA whose grace period has expired", {normal}, refused, 2, expired},
            {"Grace-LSA while a change is unacknowledged", {normal}, refused, 6, unacknowledged("change")},
            {"Grace-LSA while a refresh is unacknowledged", {normal}, announced, 2, unacknowledged("refresh")},
            {"Grace-LSA from a neighbor that is not Full", {normal}, refused, 1, not_full},
            {"Grace-LSA after an unplanned outage", {normal}, helped, 3, crash},
            {"Whole restart", {normal}, "", 4, just("neighbor:restart")}};
}

std::vector<Move> courses()
{
    const auto come_back = [](Draft& draft) {
        const std::string state = draft.dice.one_of({"full", "full", "full", "down", "exstart", "exstart", "exchange"});
        draft.add("neighbor:start", state == "full" ? Options() : Options{option("state", state)});
        draft.wait(draft.chance(2) ? 3 * draft.claims.timers.hello_interval : 0s);
        return true;
    };
    const auto expiry = [](bool is_beyond) {
        return [=](Draft& draft) {
            if (!draft.deadlines.contains("neighbor")) {
                return false;
            }
            const Windows windows = windows_of(draft);
            const Duration deadline = draft.deadlines.at("neighbor");
            is_beyond ? draft.wait(deadline - draft.clock + windows.detection + windows.delivery + windows.calculation)
                      : draft.wait_around(deadline);
            return true;
        };
    };
    const auto other_restarts = [](Draft& draft) {
        if (!draft.has("two")) {
            return false;
        }
        if (draft.facts.erase("other is down") > 0) {
            draft.add("neighbors[2]:finish");
            return true;
        }
        if (!draft.chance(3)) {
            announce(draft, "neighbors[2]");
        }
        draft.add("neighbors[2]:stop");
        draft.facts.insert("other is down");
        return true;
    };
    const auto change = [](Draft& draft) { return change_lsa(draft, "change"); };
    const auto refresh = [](Draft& draft) { return change_lsa(draft, "refresh"); };
    const auto renewal = [expiry](bool is_longer) {
        return [=](Draft& draft) {
            if (is_longer != draft.deadlines.contains("neighbor")) {
                return false;
            }
            draft.wait(Windows::age_step + 2 * draft.profile.tolerance); // MinLSArrival would discard the renewal.
            draft.add("neighbor:announce", is_longer ? Options() : Options{option("period", short_period(draft))});
            draft.deadlines.try_emplace("neighbor", draft.clock + short_period(draft));
            expiry(true)(draft);
            draft.deadlines.erase("neighbor");
            return true;
        };
    };
    const auto other_returns = [](Draft& draft) {
        if (draft.has("two") && !draft.has("other is down")) {
            draft.add("neighbors[2]:restart");
        }
        return draft.has("two") && !draft.has("other is down");
    };
    const auto other_dies = [](Draft& draft) {
        if (draft.has("two") && draft.facts.insert("other is down").second) {
            draft.wait(draft.claims.timers.hello_interval);
            draft.add("neighbors[2]:stop");
            return true;
        }
        return false;
    };
    const auto renewal_in_exchange = [](Draft& draft) {
        if (!draft.deadlines.contains("neighbor")) {
            return false;
        }
        draft.add("neighbor:start", {option("state", "exchange")});
        draft.wait(2 * draft.claims.timers.hello_interval);
        draft.add("neighbor:announce");
        draft.wait(draft.deadlines.extract("neighbor").mapped() - draft.clock + windows_of(draft).detection);
        return true;
    };
    const auto again = [](Draft& draft) {
        draft.add(draft.chance(2) ? "neighbor:finish" : "converge");
        announce(draft, "neighbor");
        draft.add("neighbor:stop");
        return true;
    };
    return {{"Neighbor restarts once more", {helped, returned, unhelped}, helped, 4, again},
            {"Longer grace period, and the first period ends", {helped, returned}, "", 8, renewal(true)},
            {"Shorter grace period, which expires", {helped}, unhelped, 10, renewal(false)},
            {"Neighbor goes down", {announced}, helped, 30, just("neighbor:stop")},
            {"Neighbor goes down", {returned}, helped, 6, just("neighbor:stop")},
            {"Neighbor goes down", {normal}, unhelped, 1, just("neighbor:stop")},
            {"Neighbor goes down", {refused}, unhelped, 20, just("neighbor:stop")},
            {"Neighbor comes back", {helped}, returned, 8, come_back},
            {"Neighbor comes back", {unhelped}, refused, 1, come_back},
            {"Restart completes", {announced, helped, returned}, normal, 4, just("neighbor:finish")},
            {"Grace-LSA flushed", {announced, returned}, refused, 3, just("neighbor:flush")},
            {"Grace period is about to expire", {helped, returned}, "", 2, expiry(false)},
            {"Grace period expires", {helped}, unhelped, 4, expiry(true)},
            {"Grace period expires", {announced, returned}, refused, 4, expiry(true)},
            {"Changed LSA", {helped}, unhelped, 20, change},
            {"Changed LSA", {announced, returned}, refused, 3, change},
            {"Changed LSA", {normal}, "", 1, change},
            {"LSA refreshed", {announced, helped, returned}, "", 2, refresh},
            {"Own LSA comes back", {announced, helped, returned}, "", 3, just("witness:echo")},
            {"Another neighbor completes a restart", {helped}, "", 14, other_returns},
            {"Another neighbor dies", {helped}, unhelped, 20, other_dies},
            {"Longer grace period during the database exchange", {helped}, returned, 5, renewal_in_exchange},
            {"Another neighbor restarts", {}, "", 8, other_restarts}};
}

void draw_policy(Draft& draft)
{
    const std::array<std::pair<const char*, std::string>, 4> settings{
        {{"helper.policy.never", "helper = false"},
         {"helper.policy.planned-only", "planned_only = true"},
         {"helper.lax-lsa-checking", "strict_lsa_checking = false"},
         {"helper.policy.max-period", option("max_period", 2 * short_period(draft))}}};
    if (const std::size_t which = draft.dice.below(4 * settings.size());
        which < settings.size() && draft.can(settings.at(which).first)) {
        draft.walk.dut.push_back(settings.at(which).second);
        draft.facts.insert(std::array{"policy", "planned only", "", ""}.at(which));
    }
}

std::vector<Move> restarts()
{
    const auto stall = [](Draft& draft) {
        draft.add((draft.chance(2) ? "witness" : any_router(draft)) + ":drop", {option("packet", "description")});
        return true;
    };
    const auto launch = [](const std::string& verb) {
        return [=](Draft& draft) {
            draft.add("dut:" + verb);
            draft.deadlines["dut"] = draft.clock + draft.deadlines.at("period");
            return true;
        };
    };
    const auto delayed = [launch](Draft& draft) {
        if (!draft.has("short period")) {
            return false;
        }
        const Duration deadline = draft.clock + draft.deadlines.at("period");
        draft.add("dut:announce");
        draft.wait(windows_of(draft).settling);
        launch("restart")(draft);
        draft.deadlines["dut"] = deadline;
        return true;
    };
    // The DUT has one adjacency back, and hears through that adjacency that the other neighbor has given up.
    const auto stalls_and_gives_up = [launch](Draft& draft) {
        if (!draft.has("two")) {
            return false;
        }
        const std::string router = draft.chance(3) ? "neighbors[2]" : "neighbor";
        draft.add(router + ":drop", {option("packet", "description")});
        launch("restart")(draft);
        draft.wait(windows_of(draft).aftermath);
        draft.add(router + ":help", "false", {});
        draft.wait(windows_of(draft).settling);
        return true;
    };
    const auto without_own_lsa = [launch](Draft& draft) {
        draft.add("dut:announce");
        draft.add("neighbor:withhold", R"("router-lsa")", {});
        return launch("restart")(draft);
    };
    const auto without_grace_lsa = [launch](Draft& draft) {
        draft.add("dut:announce");
        draft.add("neighbor:withhold", R"("grace-lsa")", {});
        draft.add("witness:withhold", R"("grace-lsa")", {});
        return launch("restart")(draft);
    };
    const auto old_network_lsa = [](Draft& draft) {
        return draft.has("dr") && just("witness:flood_old_network_lsa")(draft);
    };
    const auto unacknowledged = [launch](Draft& draft) {
        draft.add("neighbor:withhold", R"("acknowledgments")", {});
        draft.add("dut:announce");
        draft.wait(windows_of(draft).delivery);
        draft.add("neighbor:release");
        return launch("restart")(draft);
    };
    const auto gives_up = [](Draft& draft) {
        const std::string router = draft.has("two") && draft.chance(2) ? "neighbors[2]" : "neighbor";
        if (!draft.chance(3)) {
            draft.add(router + ":hold", R"("loading")", {});
        }
        draft.add(router + ":help", "false", {});
        draft.wait(windows_of(draft).settling + draft.claims.timers.dead_interval +
                   2 * draft.claims.timers.hello_interval);
        return true;
    };
    const auto release = [](Draft& draft) {
        draft.add("witness:release");
        draft.add("neighbor:release");
        if (draft.has("two")) {
            draft.add("neighbors[2]:release");
        }
        draft.wait(draft.chance(2) ? windows_of(draft).settling : 0s);
        return true;
    };
    const auto expiry = [](Draft& draft) {
        if (!draft.has("short period")) {
            return false;
        }
        draft.wait_around(draft.deadlines.at("dut") + (draft.chance(3) ? 0s : windows_of(draft).settling));
        return true;
    };
    const auto stale = [](Draft& draft) {
        return !draft.has("area") && !draft.has("twin") && just("neighbor:flood_stale")(draft);
    };
    const auto high_sequence = [](Draft& draft) {
        // An attached DUT would carry the sequence number into every later walk.
        if (draft.profile.is_attached() || !draft.facts.insert("sequence").second) {
            return false;
        }
        draft.add("witness:echo",
                  {draft.dice.one_of({"sequence = 0x8000fffe", "sequence = 0xfffffffe", "sequence = 0x7fffff00"})});
        draft.add("converge");
        return true;
    };
    const auto neighbor_too = [](Draft& draft) {
        announce(draft, "neighbor");
        draft.add("neighbor:stop");
        return true;
    };
    return {{"A helper will stall", {running}, hindered, 20, stall},
            {"Planned restart", {running}, exiting, 12, launch("restart")},
            {"Planned restart", {hindered}, waiting, 30, launch("restart")},
            {"Planned restart, long after the grace-LSAs", {hindered}, waiting, 12, delayed},
            {"Planned restart", {exiting}, "", 3, launch("restart")},
            {"Unplanned outage", {running}, exiting, 4, launch("crash"), claiming("restarter.unplanned")},
            {"Unplanned outage", {hindered}, waiting, 4, launch("crash"), claiming("restarter.unplanned")},
            {"Unplanned outage", {waiting}, "", 2, launch("crash"), claiming("restarter.unplanned")},
            {"Planned restart, and a stalled helper gives up", {running, hindered}, exiting, 8, stalls_and_gives_up},
            {"Grace-LSA not returned", {running}, exiting, 1, without_grace_lsa},
            {"Old network-LSA comes back", {running, waiting, exiting}, "", 2, old_network_lsa},
            {"Grace-LSA not acknowledged", {running}, exiting, 1, unacknowledged},
            {"Adjacency is up without the pre-restart router-LSA", {hindered}, waiting, 3, without_own_lsa},
            {"LSA contradicts the pre-restart router-LSA", {waiting}, exiting, 10, gives_up},
            {"All adjacencies are back", {waiting}, exiting, 4, release},
            {"Grace period expires", {waiting}, exiting, 12, expiry},
            {"Grace period would have expired", {exiting}, "", 3, expiry},
            {"Stale own LSA comes back", {waiting}, "", 2, stale},
            {"Database changes", {waiting, exiting}, "", 2, [](Draft& draft) { return change_lsa(draft, "change"); }},
            {"Sequence number grows", {running}, "", 1, high_sequence},
            {"Neighbor restarts too", {waiting, exiting}, "", 2, neighbor_too, claiming("helper")}};
}

void draw_features(Draft& draft)
{
    Options& topology = draft.walk.topology;
    Options& dut = draft.walk.dut;
    const auto has = [&](const std::string& setting) { return std::ranges::count(topology, setting) > 0; };
    const bool is_lan = has(option("network", "broadcast"));
    const bool has_areas = draft.has("area") || has(option("area", "transit"));
    const bool is_p2p =
        !is_lan && !has_areas && !has(option("network", "nbma")) && !has(option("network", "point-to-multipoint"));
    const bool has_spare_link =
        (!draft.profile.is_attached() || draft.profile.links.size() > 2) && !draft.has("two") && !draft.has("twin");
    const auto draw = [&](bool is_possible, Options& list, const char* key,
                          const std::vector<std::string>& capabilities) {
        return is_possible && draw_feature(draft, list, std::string(key) + " = true", capabilities);
    };
    draw(is_p2p, topology, "unnumbered", {"unnumbered"});
    draw(is_p2p && draft.has("two"), topology, "ecmp", {"ecmp"});
    draw(!has_areas, topology, "detour", {});
    draw((is_p2p || is_lan) && has_spare_link, topology, "passive_area", {"areas", "passive-interface"});
    draw(!has_areas, dut, "default_route", {"default-route"});
    draw(!has_areas, dut, "max_metric", {"max-metric-on-startup"});
    draw(has(option("area", "normal")), dut, "range", {"areas.range"});
    draw(has(option("area", "nssa")), dut, "translator", {"areas.nssa.translator"});
    draw(true, dut, "segment_routing", {"segment-routing"});
    if (!(is_lan && draft.has("two")) && !has(option("area", "transit"))) {
        draw_bfd(draft);
    }
    if (is_lan && !has(option("dut", "bdr")) && !has(option("dut", "drother"))) {
        draft.facts.insert("dr");
    }
}

} // namespace

void draw_ospf_topology(Draft& draft)
{
    struct Choice {
        Options topology;
        std::vector<std::string> needs;
        std::set<std::string> facts;
    };
    const std::string lan = option("network", "broadcast");
    const std::string bdr = option("dut", "bdr");
    const std::vector<Choice> all{{},
                                  {},
                                  {{"neighbors = 2"}, {}, {"two"}},
                                  {{lan}},
                                  {{lan, "neighbors = 2"}, {}, {"two"}},
                                  {{lan, "neighbors = 4"}, {}, {"two"}},
                                  {{lan, bdr}},
                                  {{lan, bdr, "neighbors = 2"}, {}, {"two"}},
                                  {{lan, option("dut", "drother")}, {}, {"two"}},
                                  {{option("network", "nbma")}, {"nbma"}},
                                  {{option("network", "point-to-multipoint")}, {"point-to-multipoint"}},
                                  {{"parallel_links = true"}, {}, {"twin"}},
                                  {{option("area", "normal")}, {"areas"}, {"area", "two"}},
                                  {{option("area", "stub")}, {"areas", "areas.stub"}, {"area", "two", "stub"}},
                                  {{option("area", "nssa")}, {"areas", "areas.nssa"}, {"area", "two"}},
                                  {{option("area", "transit")}, {"areas", "virtual-link"}, {"twin"}}};
    const Choice& choice = all.at(draft.dice.below(all.size()));
    const bool has_links = !draft.profile.is_attached() || draft.profile.links.size() > 2 || choice.facts.empty();
    if (has_links && std::ranges::all_of(choice.needs, [&](const std::string& each) { return draft.can(each); })) {
        draft.walk.topology = choice.topology;
        draft.facts = choice.facts;
    }
    const std::string method = draft.walk.protocol == wire::Protocol::ospfv3
                                   ? "hmac-sha-256"
                                   : draft.dice.one_of({"simple", "md5", "hmac-sha-256"});
    // A topology with several areas or links has no authentication.
    if (draft.chance(6) && draft.can("authentication." + method) && !draft.has("area") && !draft.has("twin")) {
        draft.walk.topology.push_back(option("authentication", method));
        draft.facts.insert({"key", method == "simple" ? "" : "digest"});
    }
    if (draft.chance(5) && draft.walk.protocol == wire::Protocol::ospfv3) {
        draft.walk.topology.emplace_back("split_lsas = true");
    }
    if (draft.chance(6) && draft.can("asbr") && !draft.has("stub")) {
        draft.walk.dut.emplace_back("asbr = true");
    }
    draw_features(draft);
}

Grammar ospf_helper(wire::Protocol protocol)
{
    Grammar grammar{protocol,
                    "helper",
                    {normal, announced, helped, returned, refused, unhelped},
                    [](Draft& draft) {
                        draw_ospf_topology(draft);
                        draw_policy(draft);
                    },
                    entries(),
                    claiming("helper")};
    std::ranges::move(courses(), std::back_inserter(grammar.moves));
    add_common_moves(grammar, {"hello", "description", "request", "update", "acknowledgment"});
    return grammar;
}

Grammar ospf_restarter(wire::Protocol protocol)
{
    const auto set_up = [](Draft& draft) {
        draw_ospf_topology(draft);
        const dut::Timers& timers = draft.claims.timers;
        Seconds period = timers.grace_period;
        if (period == 0s && draft.chance(2)) {
            period =
                std::chrono::ceil<Seconds>(draft.profile.timeout + timers.dead_interval + windows_of(draft).settling);
            draft.walk.dut.push_back(option("grace_period", period));
        }
        draft.deadlines["period"] = period;
        draft.facts.insert(period > 0s && period <= 600s ? "short period" : "");
        if (!draft.chance(3) && draft.can("restarter.unplanned")) {
            draft.walk.dut.emplace_back("unplanned = true");
        }
    };
    Grammar grammar{protocol, "restarter", {running, hindered, waiting, exiting},
                    set_up,   restarts(),  claiming("restarter")};
    add_common_moves(grammar, {"hello", "description", "request", "update", "acknowledgment"});
    return grammar;
}

} // namespace gracecheck::testcases::explore
