// The verbs that change and refresh the LSAs of the emulated OSPF routers.
#include "testcases/scenario/ospf.hpp"

namespace gracecheck::testcases::scenario {

using namespace ospf;

void OspfStage::add_database_verbs()
{
    add_event("router", "change", {"lsa"}, {"flush"},
              [this](std::size_t router, const Argument& given) { change(router, given, false); });
    add_event("router", "refresh", {"lsa"}, {},
              [this](std::size_t router, const Argument& given) { change(router, given, true); });
    add_event("router", "flood_stale", {}, {},
              [this](std::size_t router, const Argument& /*given*/) { flood_stale(router); });
    add_event("router", "flood_old_network_lsa", {}, {},
              [this](std::size_t router, const Argument& /*given*/) { flood_old_network_lsa(router); });
    add_event("router", "echo", {}, {"sequence"}, [this](std::size_t router, const Argument& given) {
        std::optional<std::uint32_t> sequence;
        given["sequence"].store(sequence);
        // A restarting router keeps the LSAs that it gets, and so does not answer.
        if (is_prepared_ || is_dut_restarting() || !at(router).is_full() ||
            at(router).lsas_of(dut_id, LsaKind::router).empty()) {
            return;
        }
        try {
            happened(scene_.provoke_origination(
                at(router), sequence ? std::optional(static_cast<std::int32_t>(*sequence)) : std::nullopt));
        } catch (const Inconclusive&) {
            disturb("the DUT did not re-originate its LSAs");
        }
    });
}

void OspfStage::set_prefix(std::size_t router, const wire::IpPrefix& prefix, bool is_advertised)
{
    Contents remote = at(router).router().remote();
    std::erase_if(remote.prefixes, [&](const Reach& each) { return each.prefix == prefix; });
    if (is_advertised) {
        remote.prefixes.push_back({prefix, 10});
    }
    at(router).router().set_remote(std::move(remote));
    // The LSA waits for the end of the router's own restart.
    if (states_.at(router).has_announced || !at(router).router().is_running()) {
        disturb("a router changed its LSA during its restart");
    }
    note_change(router, nullptr, false);
    // The DUT may use either of two parallel links.
    if (adjacencies_of(router).size() > 1) {
        route_to(prefix, witness_link, 1).router.reset();
    }
}

LsaKey OspfStage::originate(std::size_t router, LsaKind kind, bool is_refresh, const Argument& flush)
{
    Router& by = at(router).router();
    const bool is_flush = flush.flag(false);
    if (is_flush && kind != LsaKind::external) {
        flush.refuse("applies only to an external LSA");
    }
    if (kind == LsaKind::other) {
        const Lsa lsa = router_information(by, FloodingScope::area);
        by.originate(lsa.header.key.type, lsa.header.key.id, {0, 1, 0, 4, 0, 0, 0, ++changes_});
        return lsa.header.key;
    }
    if (kind == LsaKind::external && std::exchange(states_.at(router).has_flushed_external, is_flush) &&
        (is_flush || is_refresh)) {
        throw Mistake(R"(the external LSA is flushed; change("external") originates that LSA again)");
    }
    if (!is_flush) {
        return is_refresh ? refresh_lsa(by, kind) : change_lsa(by, kind, ++changes_);
    }
    for (Route& each : routes) {
        if (each.prefix == routes_behind(by).back()) {
            each.router.reset();
            lab.expect_loss("the network is withdrawn", lab.now(), never, {each.flow});
        }
    }
    return flushed_external_route().cause(by);
}

void OspfStage::change(std::size_t router, const Argument& given, bool is_refresh)
{
    Neighbor& by = at(router);
    const Argument kind = given["lsa"];
    const LsaKind wanted =
        std::array{LsaKind::router, LsaKind::network, LsaKind::summary, LsaKind::external, LsaKind::other}.at(
            kind ? kind.one_of({"router", "network", "summary", "external", "opaque"}) : 0);
    if (by.router().remote().links.empty()) {
        throw Mistake("only the witness, and the second neighbor of a topology with areas, have LSAs to change");
    }
    const speaker::ospf::AreaType area = by.interface().config.area_type;
    if (wanted == LsaKind::external && area == speaker::ospf::AreaType::stub) {
        kind.refuse("cannot be external in a stub area");
    }
    const Record& before = last_frame();
    const LsaKey key = originate(router, wanted, is_refresh, given["flush"]);
    // Where the router splits its router-LSA, the change may be in any of the parts.
    const auto find = [&](const Record& record) {
        return carried_if(record, [&](const Lsa& lsa) {
            return lsa.header.key.type == key.type && lsa.header.key.advertising_router == by.id() &&
                   (wanted == LsaKind::router || lsa.header.key == key);
        });
    };
    // An earlier instance that is being retransmitted could be taken for the new one.
    const bool was_idle = by.is_full() && is_witness_steady_ && !states_.at(router).has_announced;
    const Record* sent =
        await_sent({"", [&](const Record& each) { return by.segment().has(each) && find(each) != nullptr; }}, before,
                   timing_.reaction);
    const char* act = given["flush"].flag(false) ? "flushes its " : "changes its ";
    lab.step(by.says((is_refresh ? "refreshes its " : act) + name_of(key.type)), sent != nullptr ? *sent : before);
    const bool is_delivered = sent != nullptr && lab.await_dut(acknowledgment_of(by.segment(), find(*sent)->header),
                                                               *sent, timing_.delivery) != nullptr;
    if (sent != nullptr) {
        happened(*sent);
    }
    if (is_refresh || wanted == LsaKind::other) {
        note_harmless("rfc3623/3.2/refresh-is-no-change");
        for (State& state : states_) {
            state.may_have_pending_refresh |= state.withholds_acknowledgments;
        }
        return;
    }
    if (!is_delivered || !was_idle) {
        disturb("the topology has changed", before.time);
    }
    catch_up();
    note_change(router, is_delivered && was_idle ? sent : nullptr, wanted == LsaKind::external);
    for (std::size_t other = 0; other < states_.size() && is_delivered && was_idle; ++other) {
        // Any other way to the router could carry an implied acknowledgment.
        if (State& state = states_[other]; state.withholds_acknowledgments && other != router && at(other).is_full() &&
                                           peers_of(other).empty() && adjacencies_of(other).size() == 1) {
            state.has_pending_change = lab.await_dut(update_with(at(other).segment(), find(*sent)->header), *sent,
                                                     timing_.delivery) != nullptr;
        }
    }
}

void OspfStage::flood_stale(std::size_t router)
{
    const Neighbor& by = at(router);
    if (by.interface().config.area_type != speaker::ospf::AreaType::normal || adjacencies_of(router).size() > 1) {
        throw Mistake("flood_stale needs a router with one link, in an area that has AS-external-LSAs");
    }
    const auto number = static_cast<std::uint8_t>(110 + ++changes_ % 100);
    const LsaKey key{wire::ospf::type_of(scene_.version(), LsaKind::external), remote_network(number).address, dut_id};
    const Record& before = last_frame();
    by.flood(sealed({{.age = 30, .key = key, .sequence = first_sequence(lab)},
                     encode(key.type, {.prefixes = {{remote_prefix(scene_.version(), number), 20}}})}));
    lab.step(by.says("floods an old AS-external-LSA in which the DUT advertises a route that the DUT does not have"));
    disturb("an old LSA of the DUT came back");
    note_change(router, nullptr, true);
    if (!scene_.so_far().launches.empty()) {
        stale_lsas_.emplace_back(key, &before);
    }
}

void OspfStage::flood_old_network_lsa(std::size_t router)
{
    if (router != the_witness || !plan_.network.dut_is_dr()) {
        throw Mistake("only the witness can flood an old network-LSA, and only where the DUT is DR");
    }
    disturb("an old network-LSA of the DUT came back");
    lab.baffle_monitors(); // The monitors take every instance for the DUT's own doing.
    changing_until_ = lab.now() + 2 * timing_.settling;
    const bool is_judged =
        !is_prepared_ && !is_dut_restarting() && at(router).is_full() && is_witness_steady_ && bafflers.empty();
    try {
        const Record& old = scene_.flood_old_network_lsa();
        happened(old);
        const LsaHeader header = old.frame.ospf<LinkStateUpdate>()->lsas.at(0).header;
        // The DUT may have a reason to flush the LSA instead.
        if (is_judged && kind_of(header.key.type) == LsaKind::network &&
            lab.await_dut(flush_of(header.key), old, timing_.aftermath) == nullptr) {
            lab.check("rfc2328/13.4/newer-own-lsa-replaced", old)
                .within(timing_.aftermath)
                .dut_sends(instance_after(header));
        }
    } catch (const Inconclusive&) {
        lab.step("The witness has no network-LSA of the DUT to flood.");
    }
}

} // namespace gracecheck::testcases::scenario
