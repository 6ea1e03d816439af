// The walks of IS-IS: the events and states of RFC 8706 tables 1 to 3.
#include "testcases/explore/grammars.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::explore {
namespace {

using isis::Timing;

// Table 1, with the modes of 3.2.1 and 3.2.3.
constexpr const char* running = "Running";
constexpr const char* silent = "Running, neighbor silent";
constexpr const char* restart_mode = "Restart mode";
constexpr const char* planned = "Planned Restart State";
constexpr const char* suppressed = "ADJ suppressed";
constexpr const char* gone = "No adjacency";
// Tables 2 and 3.
constexpr const char* planning = "Restart planned";
constexpr const char* unanswered = "T1 running";
constexpr const char* seen_ra = "ADJ Seen RA";
constexpr const char* seen_csnp = "ADJ Seen CSNP";
constexpr const char* unsynchronized = "T1 cancelled, LSP missing";
constexpr const char* finished = "Synchronized or expired";

Timing timing_of(const Draft& draft)
{
    return Timing(draft.claims.timers, draft.profile.tolerance);
}

bool is_rfc8706(const dut::ProtocolProfile& claims)
{
    return claims.edition == dut::Edition::rfc8706 && claims.capabilities.contains("helper");
}

bool knows_sa(const dut::ProtocolProfile& claims)
{
    return claims.edition != dut::Edition::draft_01 && claims.capabilities.contains("helper");
}

std::function<bool(Draft&)> calling(const std::string& verb, const Options& options, bool waits = false)
{
    return [=](Draft& draft) {
        draft.add(verb, options);
        draft.deadlines["adjacency"] = draft.clock + timing_of(draft).long_holding_time;
        const Timing timing = timing_of(draft);
        draft.wait(waits && !draft.chance(4) ? 2 * timing.next_hello + timing.completion + 2 * timing.tolerance : 0s);
        return true;
    };
}

bool request(Draft& draft)
{
    Options options;
    const Seconds usual = timing_of(draft).long_holding_time;
    const Seconds holding_time = draft.dice.one_of({usual, usual, usual, usual * 3 / 2, usual / 2, 300s});
    if (holding_time != usual) {
        options.push_back(option("holding_time", holding_time));
    }
    if (draft.chance(5)) {
        options.push_back(draft.has("lan")
                              ? option("lan_id", "1980.1800.0002.77")
                              : draft.dice.one_of({"circuit_id = 77", R"(three_way = "down")", R"(three_way = "up")"}));
    }
    if (draft.chance(8)) {
        options.push_back(option("remaining_time", draft.dice.one_of({1s, 600s}))); // The receiver ignores this field.
    }
    draft.add("neighbor:request", options);
    draft.deadlines["adjacency"] = draft.clock + std::min(holding_time, 2 * usual);
    draft.wait(draft.chance(3) ? 0s : timing_of(draft).transmission + timing_of(draft).next_hello);
    return true;
}

std::vector<Move> helper_moves()
{
    const auto stop_and = [](const std::function<bool(Draft&)>& next) {
        return [=](Draft& draft) {
            draft.add("neighbor:stop");
            draft.wait(draft.dice.one_of<Duration>({0s, 1s, timing_of(draft).long_holding_time / 2}));
            return next(draft);
        };
    };
    const auto plan = [](Draft& draft) {
        const Seconds time = timing_of(draft).long_holding_time * draft.dice.one_of({1, 2, 2, 20});
        draft.add("neighbor:announce", {option("remaining_time", time)});
        draft.deadlines["adjacency"] = draft.clock + std::min(time, 2 * timing_of(draft).long_holding_time);
        draft.wait(draft.dice.one_of({1, 1, 2}) * timing_of(draft).next_hello);
        return true;
    };
    const auto expiry = [](bool is_beyond) {
        return [=](Draft& draft) {
            const Duration deadline = draft.deadlines["adjacency"];
            draft.add("neighbor:stop");
            is_beyond ? draft.wait(deadline - draft.clock + timing_of(draft).reaction + timing_of(draft).next_hello)
                      : draft.wait_around(deadline);
            return true;
        };
    };
    const auto odd_hello = [](Draft& draft) {
        draft.add("neighbor:send_hello",
                  {draft.dice.one_of({"rr = true, ra = true, remaining_time = 20",
                                      "rr = true, pr = true, remaining_time = 20",
                                      R"(rr = true, remaining_time = 1, restarting_neighbor = "1980.1800.0077")",
                                      "sa = true, pr = true, remaining_time = 20", R"(three_way = "down")"})});
        draft.wait(2 * timing_of(draft).next_hello);
        return true;
    };
    const auto new_lsp = [](Draft& draft) {
        const std::string router = draft.dice.one_of({"witness", "witness", "neighbor"});
        const std::array<Options, 6> kinds{
            {{}, {}, {}, {"then_older = true"}, {R"(tlvs = { { type = 211, value = "01" } })"}, {"count = 100"}}};
        const std::size_t kind = draft.dice.below(kinds.size());
        draft.add(router + ":change",
                  kind + 1 < kinds.size() || draft.facts.insert("many").second ? kinds.at(kind) : Options());
        draft.wait(draft.chance(3) ? 0s : timing_of(draft).reaction + 2 * timing_of(draft).next_hello);
        return true;
    };
    const auto other = [](Draft& draft) {
        const std::string router = draft.has("two") && !draft.chance(4) ? "neighbors[2]:" : "witness:";
        if (draft.chance(3)) {
            draft.add(router + "stop");
            draft.wait(timing_of(draft).long_holding_time / 2);
            draft.add(router + "request", {option("holding_time", 3 * timing_of(draft).long_holding_time)});
            return true;
        }
        const std::size_t kind = draft.dice.below(4);
        draft.add(router + std::array{"restart", "signal", "signal", "finish"}.at(kind),
                  kind == 1 || kind == 2 ? Options{kind == 1 ? "rr = true" : "sa = true"} : Options());
        return true;
    };
    const auto priority = [](Draft& draft) {
        if (!draft.has("lan")) {
            return false;
        }
        const std::string router = draft.has("two") && draft.chance(2) ? "neighbors[2]" : "neighbor";
        draft.add(router + ":set_priority", draft.dice.one_of({"1", "100"}), {});
        draft.wait(timing_of(draft).election + 2 * timing_of(draft).reaction);
        return true;
    };
    const auto unacknowledged = [new_lsp](Draft& draft) {
        draft.add("neighbor:withhold", R"("acknowledgments")", {});
        return new_lsp(draft);
    };
    const auto forged = [](Draft& draft) {
        if (draft.has("key")) {
            draft.add("neighbor:request", {option("forgery", draft.dice.one_of({"wrong-key", "no-key"}))});
        }
        return draft.has("key");
    };
    const auto overload = [](Draft& draft) {
        if (draft.has("remote router")) {
            draft.add("neighbor:overload", "true", {});
            draft.wait(timing_of(draft).completion + 4 * timing_of(draft).tolerance);
        }
        return draft.has("remote router");
    };
    const auto silent_and_new_lsp = [new_lsp](Draft& draft) {
        draft.add("neighbor:stop");
        if (draft.chance(3)) {
            draft.add("witness:signal", {"sa = true"}); // Only the DUT's own LSP changes.
            draft.wait(timing_of(draft).reaction + 2 * timing_of(draft).next_hello);
            return true;
        }
        return new_lsp(draft);
    };
    const auto one_way = [](Draft& draft) { return calling("neighbor:start", {option("state", "down")}, true)(draft); };
    return {
        {"RX RR", {running}, restart_mode, 12, stop_and(request)},
        {"RX RR", {silent, restart_mode, planned}, restart_mode, 9, stop_and(request)},
        {"RX RR", {gone}, "", 4, request},
        {"RX RR from a new adjacency", {gone}, running, 4, calling("neighbor:start", {"rr = true"}, true)},
        {"RX RR with SA", {suppressed}, "", 4, calling("neighbor:signal", {"rr = true", "sa = true"}, true), knows_sa},
        {"RX RR clr", {silent, restart_mode, gone}, running, 8, calling("neighbor:finish", {}, true)},
        {"RX PR", {running}, planned, 8, plan, is_rfc8706},
        {"RX PR clr and RR clr", {planned}, running, 4, calling("neighbor:finish", {}), is_rfc8706},
        {"RX SA", {running, restart_mode}, suppressed, 4, calling("neighbor:signal", {"sa = true"}, true), knows_sa},
        {"RX SA from a new adjacency",
         {running, gone},
         suppressed,
         3,
         calling("neighbor:start", {"sa = true"}, true),
         knows_sa},
        {"RX SA clr", {suppressed}, running, 8, calling("neighbor:finish", {}, true), knows_sa},
        {"RX IIH with odd flags or state", {silent, restart_mode}, gone, 3, odd_hello},
        {"RX IIH without the adjacency", {running, restart_mode}, gone, 2, one_way},
        {"Whole restart", {running}, "", 3, just("neighbor:restart")},
        {"Neighbor goes silent", {running}, silent, 3, calling("neighbor:stop", {})},
        {"Neighbor goes silent", {planned}, "", 4, just("neighbor:stop")},
        {"Holding time is about to expire", {silent, restart_mode, planned}, "", 3, expiry(false)},
        {"Holding time expires", {silent, restart_mode, planned}, gone, 4, expiry(true)},
        {"RX RR that is not authentic", {running}, "", 20, forged},
        {"RX LSP with the overload bit", {running}, "", 15, overload},
        {"LSP changes while the neighbor is down", {planned}, gone, 6, silent_and_new_lsp},
        {"RX new LSP", {}, "", 3, new_lsp},
        {"LSP not acknowledged", {running}, "", 1, unacknowledged},
        {"Another neighbor signals", {}, "", 2, other},
        {"DIS changes", {running}, "", 2, priority}};
} // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks): the analyzer loses a std::function in a braced list.

/// A Remaining Time that lets T3 expire after the second RR.
Seconds brief_time(const Draft& draft)
{
    return std::chrono::ceil<Seconds>(timing_of(draft).retry + timing_of(draft).slack);
}

/// Sets the neighbor's answer, and restarts the DUT.
std::function<bool(Draft&)> launching(const std::string& verb,
                                      const std::function<std::optional<Options>(Draft&)>& answer, bool withholds)
{
    return [=](Draft& draft) {
        std::optional<Options> options = answer(draft);
        if (!options) {
            return false;
        }
        const Timing timing = timing_of(draft);
        const bool is_late = !options->empty() && options->front() != "false" &&
                             !options->front().starts_with("remaining_time") && draft.chance(4);
        if (is_late) {
            options->push_back(option("remaining_time", brief_time(draft)));
        } else if (draft.chance(4)) {
            draft.add("witness:help", {draft.dice.one_of<std::string>({option("remaining_time", brief_time(draft)),
                                                                       option("remaining_time", 2 * brief_time(draft)),
                                                                       "ra = false", "csnps = false"})});
        }
        if (withholds || (!options->empty() && !draft.chance(4))) {
            Options lsp;
            if (const std::size_t kind = draft.has("both levels") && draft.chance(2) ? 0 : draft.dice.below(8);
                withholds && kind < 5 && (kind != 0 || draft.has("both levels"))) {
                lsp.push_back(std::array<std::string, 5>{
                    option("level", draft.dice.between(1, 2)), "fragment = 7", "pseudonode = 3", "lifetime = 0",
                    option("lifetime", std::chrono::ceil<Seconds>(timing.unhindered + timing.slack))}
                                  .at(kind));
            }
            draft.add(withholds && draft.chance(3) ? "neighbor:withhold" : "witness:withhold", R"("lsp")", lsp);
        }
        if (*options == Options{"false"}) {
            draft.add("neighbor:help", "false", {});
        } else if (!options->empty()) {
            draft.add("neighbor:help", *options);
        }
        draft.add("dut:" + verb);
        draft.deadlines["launch"] = draft.clock;
        if (draft.chance(3) && draft.facts.insert("route 32").second) {
            draft.add("neighbor:advertise", "32", {});
        }
        draft.wait(draft.dice.one_of({0, 1, 2, 2, 3, 3}) * timing.retry + (verb == "reboot" ? timing.election : 0s) +
                   (draft.chance(2) ? timing.unhindered + timing.completion : 0s));
        return true;
    };
}

std::vector<Move> launches(const std::string& verb)
{
    const auto always = [](const Options& options) { return [=](Draft& /*draft*/) { return std::optional(options); }; };
    const auto no_ra = [](Draft& draft) -> std::optional<Options> {
        const std::string kind = draft.dice.one_of(
            {"ra = false", "ra = false", R"(addressee = "other")", R"(circuit_id = "wrong")", "ra = 1", "ra = 2"});
        const bool is_by_level = kind == "ra = 1" || kind == "ra = 2";
        return kind == "ra = false" ||
                       (draft.has("lan") != kind.starts_with("circuit") && (!is_by_level || draft.has("both levels")))
                   ? std::optional(Options{kind})
                   : std::nullopt;
    };
    const auto no_csnps = [](Draft& draft) -> std::optional<Options> {
        const std::string kind = draft.dice.one_of({"false", "false", R"("partial")", R"("gap")", "1", "2"});
        return kind.size() > 1 || draft.has("both levels") ? std::optional(Options{"csnps = " + kind}) : std::nullopt;
    };
    const auto unusual = [](Draft& draft) {
        const std::array<Options, 7> kinds{{{},
                                            {},
                                            {option("remaining_time", brief_time(draft))},
                                            {"remaining_time = 65535"},
                                            {R"(csnps = "reversed")"},
                                            {R"(csnps = "split")"},
                                            {R"(addressee = "none")"}}};
        return std::optional(kinds.at(draft.dice.below(kinds.size())));
    };
    const auto restarting_too = [](Draft& draft) {
        draft.add("neighbor:signal", {"rr = true"});
        return std::optional(Options{R"(csnps = "split")"});
    };
    const auto later_time = [verb](Draft& draft) {
        const Timing timing = timing_of(draft);
        const Seconds time = 2 * std::chrono::ceil<Seconds>(timing.completion + timing.slack + timing.next_hello);
        draft.add("witness:withhold", R"("lsp")", {});
        draft.add("neighbor:help", {option("remaining_time", time)});
        draft.add("witness:help", {"ra = false"});
        draft.add("dut:" + verb);
        draft.deadlines["launch"] = draft.clock;
        draft.wait(time * 3 / 4);
        draft.add("witness:help", {option("remaining_time", time + draft.dice.one_of({-1s, 1s}))});
        draft.add("witness:send_ra");
        draft.wait(time);
        return true;
    };
    const auto echo = [](Draft& draft) {
        // An attached DUT would carry the sequence number into every later walk.
        if (draft.profile.is_attached() || !draft.facts.insert("sequence").second) {
            return false;
        }
        draft.add("witness:echo",
                  {draft.dice.one_of({"sequence = 0x12345", "sequence = 0x7ffffffe", "sequence = 0xffffff00"})});
        return true;
    };
    const std::vector<std::string> from =
        verb == "restart" ? std::vector<std::string>{running, planning} : std::vector<std::string>{running};
    return {{"Launch, with RA and CSNPs", from, finished, 6, launching(verb, unusual, false)},
            {"Launch, with an LSP withheld", from, unsynchronized, 12, launching(verb, unusual, true)},
            {"Launch, with no RA", from, seen_csnp, 8, launching(verb, no_ra, false)},
            {"Launch, with no CSNP set", from, seen_ra, 8, launching(verb, no_csnps, false)},
            {"Launch, with no answer", from, unanswered, 4,
             launching(verb, always({"ra = false", "csnps = false"}), false)},
            {"Launch, with no Restart TLV", from, unanswered, 4, launching(verb, always({"false"}), false)},
            {"Launch, with a neighbor that restarts", {running}, seen_ra, 2, launching(verb, restarting_too, false)},
            {"Launch, with a second RA just before T3 expires", {running}, finished, 2, later_time},
            {"Sequence number grows", {running}, "", 3, echo},
            {"Launch again", {unanswered, unsynchronized, finished}, "", 2, just("dut:" + verb)}};
}

std::vector<Move> answers()
{
    const auto answering = [](const Options& options, const std::string& verb) {
        return [=](Draft& draft) {
            draft.add("neighbor:help", options);
            draft.add("neighbor:" + verb);
            draft.wait(2 * timing_of(draft).retry);
            return true;
        };
    };
    const auto no_tlv = [](Draft& draft) {
        draft.add("neighbor:help", "false", {});
        draft.wait(timing_of(draft).next_hello + 2 * timing_of(draft).retry);
        return true;
    };
    const auto last_expiration = [](Draft& draft) {
        const dut::Timers& timers = draft.claims.timers;
        const Timing timing = timing_of(draft);
        draft.wait_around(draft.deadlines.at("launch") + (std::min(timers.t1_expirations, 10) + 3) * timers.t1 +
                          timing.election);
        return true;
    };
    const auto t2 = [](Draft& draft) {
        const Timing timing = timing_of(draft);
        draft.wait_around(draft.deadlines.at("launch") + draft.claims.timers.t2 +
                          (draft.chance(4) ? 0s : timing.completion + 2 * timing.next_hello));
        return true;
    };
    const auto shorter_time = [](Draft& draft) {
        const Timing timing = timing_of(draft);
        draft.add("witness:help", {option("remaining_time", std::chrono::ceil<Seconds>(timing.retry))});
        draft.add("witness:send_ra");
        draft.wait(timing.retry + timing.slack + timing.completion + 2 * timing.next_hello);
        return true;
    };
    const auto release = [](Draft& draft) {
        draft.add("witness:release");
        draft.add("neighbor:release");
        draft.wait(timing_of(draft).completion + 2 * timing_of(draft).next_hello);
        return true;
    };
    const auto stale = [](Draft& draft) {
        draft.add("witness:flood_stale", draft.chance(2) ? Options{"pseudonode = true"} : Options());
        return true;
    };
    const auto later_lsp = [](Draft& draft) {
        draft.add("witness:withhold", R"("lsp")", {});
        draft.add("witness:send_csnps");
        return true;
    };
    const auto brief_restart = [](Draft& draft) {
        draft.add("neighbor:stop");
        request(draft);
        draft.add("neighbor:finish");
        return true;
    };
    const auto declares_t1 = [](const dut::ProtocolProfile& claims) { return claims.timers.t1 > 0s; };
    const auto declares_t2 = [](const dut::ProtocolProfile& claims) { return claims.timers.t2 > 0s; };
    const std::vector<std::string> t1_runs{unanswered, seen_ra, seen_csnp};
    const std::vector<std::string> t2_runs{unanswered, seen_ra, seen_csnp, unsynchronized};
    return {{"RX RA", {unanswered}, seen_ra, 4, answering({"csnps = false"}, "send_ra")},
            {"RX RA", {seen_csnp}, unsynchronized, 5, answering({}, "send_ra")},
            {"RX CSNP set", {unanswered}, seen_csnp, 4, answering({"ra = false"}, "send_csnps")},
            {"RX CSNP set", {seen_ra}, unsynchronized, 5, answering({}, "send_csnps")},
            {"RX CSNP set with a further LSP", {unsynchronized}, "", 1, later_lsp},
            {"RX IIH without Restart TLV", t1_runs, unsynchronized, 2, no_tlv},
            {"RX RR", t2_runs, "", 3, brief_restart},
            {"RX RR again and again", t2_runs, "", 1, calling("neighbor:signal", {"rr = true"})},
            {"RX RA with less time", {seen_ra, unsynchronized}, finished, 2, shorter_time},
            {"RX new LSP", t2_runs, "", 2, just("witness:change")},
            {"RX stale own LSP", {unsynchronized}, "", 3, stale},
            {"T1 expires nth time", t1_runs, unsynchronized, 8, last_expiration, declares_t1},
            {"T2 expires", t2_runs, finished, 3, t2, declares_t2},
            {"T2 would have expired", {finished}, "", 1, t2, declares_t2},
            {"LSP DB Sync", {unsynchronized}, finished, 5, release}};
} // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks): the analyzer loses a std::function in a braced list.

} // namespace

void draw_isis_topology(Draft& draft)
{
    Options& topology = draft.walk.topology;
    const std::size_t place = draft.dice.below(5);
    if (place >= 2) {
        topology.push_back(option("network", "broadcast"));
        draft.facts.insert("lan");
    }
    if (place == 4) {
        topology.push_back(option("dut", "non-dis"));
    }
    if (draft.chance(3) && (place >= 2 || !draft.profile.is_attached() || draft.profile.links.size() > 2)) {
        topology.push_back(option("neighbors", place >= 2 ? draft.dice.between(2, 3) : 2));
        draft.facts.insert("two");
        if (place == 4 && draft.chance(2)) {
            topology.push_back(option("equal_priority", draft.dice.one_of({"lower-mac", "higher-mac"})));
        }
    }
    if (const std::size_t levels = draft.dice.one_of({0, 1, 1, 2}); levels < 2) {
        topology.push_back(option("levels", levels == 0 ? "1" : "1-2"));
        draft.facts.insert(levels == 0 ? "" : "both levels");
    }
    if (const std::string method = draft.dice.one_of({"cleartext", "hmac-md5", "hmac-sha-256"});
        draft.chance(12) && draft.can("authentication." + method)) {
        topology.push_back(option("authentication", method));
        draft.facts.insert("key");
    } else if (draft.chance(6)) {
        topology.emplace_back(draft.has("both levels") ? "other_area = true" : "remote_router = true");
        draft.facts.insert(draft.has("both levels") ? "" : "remote router");
    }
    if (!draw_feature(draft, topology, option("metrics", "narrow"), {"metrics.narrow"})) {
        draw_feature(draft, topology, option("metrics", "transition"), {"metrics.transition"});
    }
    draw_feature(draft, topology, "multi_topology = true", {"ipv6", "multi-topology"});
    if (!draft.has("lan")) {
        draw_feature(draft, topology, draft.has("two") ? "ecmp = true" : "unnumbered = true",
                     {draft.has("two") ? "ecmp" : "unnumbered"});
    }
    if (!draft.has("remote router") && !draft.has("both levels")) {
        draw_feature(draft, topology, "detour = true", {});
    }
    draw_bfd(draft);
    // A flaw that shows in every set-up would hide the other findings if every walk answered for the set-up.
    if (draft.chance(20)) {
        draft.walk.dut.emplace_back("judge_set_up = true");
    }
}

Grammar isis_helper(const std::string& role)
{
    // A helper also goes through all that a router without restart signaling does.
    const auto applies = [=](const dut::ProtocolProfile& claims) {
        return claims.capabilities.contains("helper") == (role == "helper");
    };
    Grammar grammar{wire::Protocol::isis, role,           {running, silent, restart_mode, planned, suppressed, gone},
                    draw_isis_topology,   helper_moves(), applies};
    add_common_moves(grammar, {"hello", "lsp", "csnp", "psnp"});
    return grammar;
}

Grammar isis_restarter(const std::string& role)
{
    const auto set_up = [](Draft& draft) {
        draw_isis_topology(draft);
        if (draft.chance(10) && draft.can("overload-on-boot")) {
            const Seconds time = std::chrono::ceil<Seconds>(2 * timing_of(draft).unhindered);
            draft.walk.dut.push_back(option("overload_time", std::max(time, draft.claims.timers.min_overload_time)));
        }
    };
    Grammar grammar{wire::Protocol::isis,
                    role,
                    {running, planning, unanswered, seen_ra, seen_csnp, unsynchronized, finished},
                    set_up,
                    launches(role == "starter" ? "reboot" : "restart"),
                    claiming(role)};
    std::ranges::move(answers(), std::back_inserter(grammar.moves));
    if (role == "restarter") {
        const auto can_plan = [](const dut::ProtocolProfile& claims) {
            return claims.capabilities.contains("restarter.planned") && claims.actions.contains("cancel_restart");
        };
        grammar.moves.insert(grammar.moves.end(),
                             {{"Restart planned", {running}, planning, 5, just("dut:announce"), can_plan},
                              {"Planned restart canceled", {planning}, running, 10, just("dut:cancel"), can_plan}});
    }
    add_common_moves(grammar, {"hello", "lsp", "csnp", "psnp"});
    return grammar;
}

} // namespace gracecheck::testcases::explore
