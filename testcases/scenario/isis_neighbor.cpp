// The verbs with which an emulated IS-IS router restarts, starts, or helps the DUT: RFC 8706 3.2 and 3.3.
#include "testcases/scenario/isis.hpp"

#include <fmt/format.h>

namespace gracecheck::testcases::scenario {

using namespace isis;

void IsisStage::add_neighbor_verbs()
{
    add_event("router", "announce", {}, {"remaining_time"}, [this](std::size_t router, const Argument& given) {
        const Argument time = given["remaining_time"];
        signal(router, {.pr = true,
                        .remaining_time = seconds_field<std::uint16_t>(time ? time.whole_seconds(UINT16_MAX)
                                                                            : 2 * timing().long_holding_time)});
    });
    add_event("router", "signal", {}, {"rr", "sa"}, [this](std::size_t router, const Argument& given) {
        signal(router, {.rr = given["rr"].flag(false), .sa = given["sa"].flag(false)});
    });
    add_event("router", "stop", {}, {}, [this](std::size_t router, const Argument& /*given*/) { stop(router); });
    add_event("router", "request", {},
              {"holding_time", "remaining_time", "three_way", "circuit_id", "lan_id", "level", "forgery"},
              [this](std::size_t router, const Argument& given) {
                  given["forgery"] ? send_forged_request(router, given) : send_hello(router, given, true);
              });
    add_event("router", "start", {}, {"rr", "sa", "state"},
              [this](std::size_t router, const Argument& given) { start(router, given); });
    add_event("router", "finish", {}, {}, [this](std::size_t router, const Argument& /*given*/) {
        at(router).hold(AdjacencyState::up);
        signal(router, {});
    });
    add_event("router", "restart", {}, {"outage", "planned"},
              [this](std::size_t router, const Argument& given) { restart(router, given); });
    add_event("router", "set_priority", {"priority"}, {}, [this](std::size_t router, const Argument& given) {
        const auto priority = static_cast<std::uint8_t>(given["priority"].integer(0, 127));
        disturb("a router changed its priority");
        if (!is_role("base")) {
            lab.baffle_monitors(); // An election in the middle of a restart.
        }
        on_unsteady();
        lab.step(says(router, fmt::format("changes its priority to {}", priority)));
        at(router).set_priority(priority);
    });
}

void IsisStage::before_signal(std::size_t router)
{
    if (router == the_neighbor) {
        judge_suppression();
    }
    judge_transit();
    steady_until_ = std::min(steady_until_, lab.now());
    // `Helping::close` knows what the neighbor's hellos allow a helper to do.
    if (!is_role("helper") || (router != the_neighbor && link_of(router) == test_link && scene().role() != Role::dis)) {
        disturb("a router restarted");
    }
}

void IsisStage::signal(std::size_t router, Restart flags)
{
    const Time steady_until = steady_until_;
    before_signal(router);
    Peer& peer = at(router);
    // A router that is restarting already when the DUT restarts talks steadily from the DUT's point of view.
    if (flags.rr && !flags.sa && restarting_ && first_hello_ == nullptr && !peer.is_paused()) {
        steady_until_ = steady_until;
    }
    if (scene().is(Edition::draft_01)) {
        flags.remaining_time = flags.remaining_time.value_or(0);
    }
    const Record& before = last_frame();
    // An RR that outlasts the holding time ends the adjacency unseen, and other changes then hide the effect.
    if (flags.rr && (first_hello_ != nullptr || (flags.sa && scene().is_lan() && plan_.neighbors > 1))) {
        lab.baffle_monitors();
    }
    peer.signal = flags;
    peer.is_paused() ? peer.resume() : peer.greet();
    const wire::MacAddress own = peer.config().circuits.front().port.mac;
    const Record* hello = await_sent(
        {"", [&](const Record& each) { return each.frame.source == own && type_of(each.frame) == PacketType::hello; }},
        before, 0s);
    lab.step(says(router, "starts sending hellos " + signal_of(flags)), hello != nullptr ? *hello : before);
    if (hello != nullptr) {
        happened(*hello);
    }
    if (router == the_neighbor && flags.sa) {
        suppression_ = hello;
    }
}

void IsisStage::judge_mutual_restart(std::size_t router, const Record& request)
{
    if (first_hello_ == nullptr || !is_heard_ || !bafflers.empty() || has_unknown_action || !at(router).help.capable ||
        link_of(router) != test_link || !at(router).is_paused()) {
        return;
    }
    // An RR from a neighbor that the DUT does not know, or no longer knows, may be answered in the next regular hello.
    const Record* earlier = lab.last({"", [&](const Record& each) {
                                          return each.number < request.number &&
                                                 each.frame.source == request.frame.source &&
                                                 each.frame.isis<wire::isis::Hello>() != nullptr &&
                                                 !restart_of(each).value_or(Restart{}).rr;
                                      }});
    if (earlier == nullptr || request.time >= timing().earliest_end(earlier->time + at(router).config().holding_time)) {
        return;
    }
    const Circuit circuit = scene().circuits().front();
    const judge::Pattern hello = any_hello(circuit);
    const Record* last =
        lab.last({"", [&](const Record& each) { return each.sender == judge::Sender::dut && hello.matches(each); }});
    const bool is_known =
        lab.holds(scene().is_lan() ? hears(circuit, request.frame.source)
                                   : reports_three_way(circuit, ThreeWayState::up, at(router).config().id));
    if (!is_known || last == first_hello_ || !lab.holds(is_starting(circuit))) {
        return;
    }
    closing([&] {
        lab.check(is_role("starter") ? "rfc8706/4.3/starting-answers-rr" : "rfc8706/4.2/restarting-answers-rr", request)
            .within(timing().tolerance)
            .dut_sends(hello_with(circuit, {.ra = true}));
        if (is_role("starter") && scene().is(Edition::rfc8706)) {
            lab.check("rfc8706/3.2/valid-flag-combinations", request)
                .within(timing().tolerance)
                .dut_never_sends(hello_with(circuit, {.ra = true, .sa = true}));
        }
    });
}

void IsisStage::start(std::size_t router, const Argument& given)
{
    const auto limit =
        static_cast<AdjacencyState>(given["state"] ? given["state"].one_of({"down", "initializing", "up"}) : 2);
    before_signal(router);
    disturb("a router started without its adjacencies");
    lab.step(says(router, "starts again, without its adjacencies and its database"));
    const Circuit circuit = circuits_of(router).front();
    const judge::Condition is_up = reports_three_way(circuit, ThreeWayState::up, at(router).config().id);
    const bool is_new = (!scene().is_lan() || circuit.link != test_link) && !lab.holds(is_up);
    const Record& before = last_frame();
    at(router).start();
    at(router).hold(limit);
    signal(router, {.rr = given["rr"].flag(false), .sa = given["sa"].flag(false)});
    // With no adjacency, a hello with RR is a normal hello (RFC 8706 3.2.1). A LAN hello does not show state Up.
    if (at(router).signal.rr && is_new && limit == AdjacencyState::up && is_role("helper") && is_heard_ &&
        bafflers.empty() && !has_unknown_action) {
        lab.check("rfc8706/3.2.1/ra-without-adjacency", before).within(3 * timing().next_hello).reaches(is_up);
    }
}

void IsisStage::stop(std::size_t router)
{
    before_signal(router);
    scene().silence(at(router));
}

void IsisStage::restart(std::size_t router, const Argument& given)
{
    const Duration outage = given["outage"] ? given["outage"].seconds() : lab.timers().hello_interval;
    if (given["planned"].flag(false)) {
        const Duration asked = std::min<Duration>(outage + timing().long_holding_time, Seconds(UINT16_MAX));
        signal(router, {.pr = true, .remaining_time = seconds_field<std::uint16_t>(asked)});
        lab.run_for(lab.tolerance());
    }
    stop(router);
    lab.step(fmt::format("The outage lasts for {}.", in_prose(outage)));
    pass(outage);
    send_hello(router, {"restart", nullptr}, true);
    lab.run_for(timing().transmission);
    signal(router, {});
}

void IsisStage::add_helper_verbs()
{
    add_event("router", "help", {"helps"}, {"ra", "csnps", "remaining_time", "addressee", "circuit_id"},
              [this](std::size_t router, const Argument& given) { set_help(router, given); });
    add_event("router", "send_ra", {}, {}, [this](std::size_t router, const Argument& /*given*/) {
        lab.step(says(router, "sends an RA"));
        at(router).acknowledge();
    });
    add_event("router", "send_csnps", {}, {}, [this](std::size_t router, const Argument& /*given*/) {
        lab.step(says(router, "sends its CSNPs and LSPs"));
        at(router).synchronize();
    });
}

void IsisStage::set_help(std::size_t router, const Argument& given)
{
    using speaker::isis::Help;
    Help& help = at(router).help;
    const auto levels_of = [&](const Argument& option) {
        if (option.as<double>() != nullptr) {
            return levels_in(option);
        }
        return option.flag(true) ? Levels::both : Levels::none;
    };
    help.capable = given["helps"].flag(true);
    help.ra_levels = given["ra"].is_false() ? Levels::both : levels_of(given["ra"]);
    help.acknowledges = !given["ra"].is_false();
    const Argument csnps = given["csnps"];
    const bool has_form = csnps.as<std::string>() != nullptr;
    const std::size_t form = has_form ? csnps.one_of({"partial", "split", "reversed", "gap"}) : 0;
    help.csnp_levels = has_form ? Levels::both : levels_of(csnps);
    help.completes_csnps = !has_form || form > 0;
    help.pieces = static_cast<Help::Pieces>(form);
    if (given["remaining_time"]) {
        // Under the draft, the monitors take a start for a restart, which has T3.
        if (is_role("starter") && scene().is(Edition::draft_01)) {
            lab.baffle_monitors();
        }
        help.remaining_time = given["remaining_time"].whole_seconds(UINT16_MAX);
    }
    const std::size_t addressee = given["addressee"] ? given["addressee"].one_of({"dut", "other", "none"}) : 0;
    help.addressee = addressee == 1 ? std::optional(system_id(1, 250)) : std::nullopt;
    help.names_addressee = addressee != 2 && !scene().is(Edition::draft_01);
    help.echoes_circuit_id = !given["circuit_id"] || given["circuit_id"].one_of({"right", "wrong"}) == 0;

    const std::string how = departures(help, given["remaining_time"] ? Seconds(-1) : help.remaining_time.value_or(0s),
                                       scene().is(Edition::draft_01));
    lab.step(says(router, "is set to answer the DUT " + (how.empty() ? "as a correct helper" : how)));
    if (!how.empty()) {
        disturb("a router did not help the DUT in full");
    }
}

} // namespace gracecheck::testcases::scenario
