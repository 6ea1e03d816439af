// The verbs that flood, withhold and change the LSPs of the emulated IS-IS routers.
#include "testcases/isis/remote.hpp"
#include "testcases/scenario/isis.hpp"

#include <fmt/format.h>

namespace gracecheck::testcases::scenario {

using namespace isis;

namespace {

constexpr std::uint8_t remote_group = 2;
constexpr std::uint8_t changing_group = 3;

} // namespace

void IsisStage::add_database_verbs()
{
    add_event("router", "change", {}, {"count", "tlvs", "then_older"},
              [this](std::size_t router, const Argument& given) { change(router, given); });
    add_event("router", "echo", {}, {"sequence"},
              [this](std::size_t router, const Argument& given) { echo(router, given); });
    add_event("router", "withhold", {"what"}, {"level", "fragment", "pseudonode", "lifetime"},
              [this](std::size_t router, const Argument& given) {
                  if (given["what"].one_of({"acknowledgments", "lsp"}) == 1) {
                      withhold_lsp(router, given);
                      return;
                  }
                  lab.step(says(router, "stops acknowledging and requesting LSPs"));
                  at(router).withhold_acknowledgments(true);
              });
    add_event("router", "flood_stale", {}, {"pseudonode"},
              [this](std::size_t router, const Argument& given) { flood_stale(router, given); });
    add_event("router", "overload", {"is_set"}, {},
              [this](std::size_t router, const Argument& given) { set_overload(router, given["is_set"].flag(true)); });
}

void IsisStage::change(std::size_t router, const Argument& given)
{
    const std::int64_t count = given["count"] ? given["count"].integer(1, 200) : 1;
    lab.step(says(router, count == 1 ? "floods a new LSP of a remote system"
                                     : fmt::format("floods new LSPs of {} remote systems", count)));
    // Each change leaves a sequence number free for an older version.
    const std::uint32_t version = 2U * ++remote_systems_;
    for (std::int64_t i = 1; i <= count; ++i) {
        for (const Level level : scene().levels()) {
            Pdu lsp = scene().remote_lsp(level, system_id(changing_group, static_cast<std::uint8_t>(i)), version);
            add_tlvs(lsp, given["tlvs"]);
            if (std::ranges::any_of(lsp.tlvs, [](const wire::isis::Tlv& each) { return each.length.has_value(); })) {
                given["tlvs"].refuse("cannot override a length here; send a malformed LSP with send_lsp");
            }
            at(router).flood(sealed(lsp));
            // Most real routers have a second fragment.
            std::get<wire::isis::Lsp>(lsp.fixed).entry.id.number = 1;
            if (i == 1) {
                at(router).flood(sealed(lsp));
            }
        }
    }
    if (given["then_older"].flag(false)) {
        pass(timing().transmission);
        lab.step(says(router, "floods an older version of the first of those LSPs"));
        for (const Level level : scene().levels()) {
            at(router).flood(scene().remote_lsp(level, system_id(changing_group, 1), version - 1));
        }
    }
}

void IsisStage::echo(std::size_t router, const Argument& given)
{
    std::uint32_t newest = 0;
    for (const Level level : scene().levels()) {
        const Pdu* own = at(router).find(level, {{dut_id}});
        // A restarting router keeps the LSPs that it gets, and so does not answer.
        if (own == nullptr || first_hello_ != nullptr || at(router).is_paused() ||
            at(router).state_of(dut_id, level) != AdjacencyState::up) {
            lab.step(says(router, "sends no copy of the DUT's LSP, because the network has not converged"));
            return;
        }
        newest = std::max(newest, own->as<wire::isis::Lsp>()->entry.sequence);
    }
    constexpr std::uint32_t lead = 16;
    constexpr std::int64_t highest = 0xffffff00; // A wrap would stop the DUT for 21 minutes (RFC 1142 7.3.16.1).
    const auto sequence = static_cast<std::uint32_t>(
        given["sequence"] ? given["sequence"].integer(1, highest) : std::min<std::int64_t>(newest + lead, highest));
    const Record& before = last_frame();
    flood_duts_lsp(scene(), at(router), sequence);
    const bool is_answered = std::ranges::all_of(scene().levels(), [&](Level level) {
        return lab.await_dut(lsp({witness_link, level}, {{dut_id}}, sequence + 1), before, timing().reaction) !=
               nullptr;
    });
    echoed_ = is_answered ? std::max(echoed_, sequence) : echoed_;
    scene().settle();
}

void IsisStage::set_prefix(std::size_t router, const wire::IpPrefix& prefix, bool is_advertised)
{
    std::vector<wire::IpPrefix> prefixes = at(router).prefixes();
    std::erase(prefixes, prefix);
    if (is_advertised) {
        prefixes.push_back(prefix);
    }
    at(router).set_prefixes(std::move(prefixes));
}

void IsisStage::release(std::size_t router)
{
    Peer& peer = at(router);
    peer.withhold_acknowledgments(false);
    if (!std::exchange(peer.help.withheld, {}).empty()) {
        peer.synchronize();
    }
    peer.help.withheld_levels = Levels::both;
}

void IsisStage::withhold_lsp(std::size_t router, const Argument& given)
{
    const SystemId system = system_id(remote_group, ++remote_systems_);
    LspId id{{system}};
    given["fragment"].store(id.number);
    given["pseudonode"].store(id.node.pseudonode);
    std::uint16_t lifetime = 1200;
    given["lifetime"].store(lifetime);
    Peer& peer = at(router);
    peer.help.withheld.insert(id);
    peer.help.withheld_levels = given["level"] ? levels_in(given["level"]) : Levels::both;
    lab.step(says(router, fmt::format("is set to list {}LSP {} in its CSNPs and to withhold that LSP",
                                      given["level"] ? in_prose(peer.help.withheld_levels) + " " : "", id.str())));
    // The DUT must not take the system's first LSP for the withheld one.
    for (const Level level : scene().levels()) {
        for (const LspId each : std::set{id, LspId{{system}}}) {
            Pdu lsp = scene().remote_lsp(level, system, 1, each == id ? lifetime : 1200);
            std::get<wire::isis::Lsp>(lsp.fixed).entry.id = each;
            peer.flood(sealed(lsp));
        }
    }
    // The monitors expect a router to ask for every LSP that it lacks, and to get that LSP.
    if (!restarting_) {
        disturb("a router withheld an LSP");
    }
}

void IsisStage::flood_stale(std::size_t router, const Argument& given)
{
    const auto number = static_cast<std::uint8_t>(0x80U | ++remote_systems_);
    LspId id{{dut_id}};
    (given["pseudonode"].flag(false) ? id.node.pseudonode : id.number) = number;
    const Circuit circuit{link_of(router), scene().levels().back()};
    const Record& before = last_frame();
    at(router).flood(wire::isis::sealed({wire::isis::Lsp{circuit.level, {1200, id, scene().sequence(5)}}}));
    const Record* sent = await_sent(lsp(circuit, id), before, 0s);
    lab.step(says(router, "floods " + id.str() + ", a stale LSP with the DUT's system ID"),
             sent != nullptr ? *sent : before);
    if (sent != nullptr && first_hello_ != nullptr && is_role("restarter")) {
        stale_lsps_.push_back({circuit, id, sent});
    }
}

} // namespace gracecheck::testcases::scenario
