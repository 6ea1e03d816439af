#include "testcases/scenario/common.hpp"

#include <fmt/format.h>

namespace gracecheck::testcases::scenario {
namespace {

constexpr std::size_t most_calls = 10'000;
/// What one router's hellos, and the DUT's answers, may add to the trace in the longest scenario.
constexpr std::size_t frames_per_router = 20'000;

Value timers_of(const Lab& lab)
{
    Table table;
    for (const auto& list : {dut::named_timers(lab.protocol()), dut::optional_timers(lab.protocol())}) {
        for (const auto& [name, member] : list) {
            table.set(std::string(name), {in_seconds(lab.timers().*member)});
        }
    }
    table.set("tolerance", {in_seconds(lab.tolerance())});
    return {table};
}

} // namespace

PacketType type_of(const wire::Frame& frame)
{
    using enum PacketType;
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        return std::array{hello, description, request, update, acknowledgment}.at(datagram->packet.body.index());
    }
    const auto* pdu = frame.as<wire::isis::Pdu>();
    return pdu != nullptr ? std::array{hello, lsp, csnp, psnp}.at(pdu->fixed.index()) : any;
}

std::optional<Bfd> bfd_in(const Argument& kind)
{
    return kind ? std::optional(kind.one_of({"shared-fate", "independent"}) == 0 ? shared_fate : independent)
                : std::nullopt;
}

void CommonStage::open(std::size_t routers, const wire::IpPrefix& usual, std::size_t usual_flow)
{
    lab.allow_frames(routers * frames_per_router);
    deadline_ = lab.now() + longest_scenario;
    round_began = stimulus_ = &last_frame();
    origin_ = lab.now();
    routes.push_front({usual, usual_flow});

    Table neighbors;
    for (std::size_t router = 0; router < routers; ++router) {
        impairments_.push_back(std::make_shared<std::vector<Impairment>>());
        if (router != the_witness) {
            neighbors.items.push_back({Handle{"router", router}});
        }
    }
    Table& globals = vocabulary_.globals;
    globals.set("dut", {Handle{"DUT"}});
    globals.set("neighbor", {Handle{"router", the_neighbor}});
    globals.set("witness", {Handle{"router", the_witness}});
    globals.set("neighbors", {neighbors});
    globals.set("protocol", {std::string(dut::name_of(lab.protocol()))});
    globals.set("timers", timers_of(lab));
    add_time_verbs();
    add_link_verbs();
    add_impairment_verbs();
    add_route_verbs();
    add_check_verbs();
}

void CommonStage::add_verb(Verb verb)
{
    verb.act = [this, act = std::move(verb.act)](std::size_t self, const Argument& given) {
        if (++calls_ > most_calls) {
            throw Mistake(fmt::format("the scenario has called more than {} verbs; is this loop endless?", most_calls));
        }
        pass(0s);
        return act(self, given);
    };
    vocabulary_.verbs.push_back(std::move(verb));
}

void CommonStage::add_event(std::string_view owner, std::string_view name, Names parameters, Names options,
                            const Act& act)
{
    add_verb(
        {owner, name, std::move(parameters), std::move(options), [this, act](std::size_t self, const Argument& given) {
             has_events_ = has_open_round_ = true;
             stimulus_ = &last_frame();
             origin_ = lab.now();
             act(self, given);
             return Value();
         }});
}

void CommonStage::add_time_verbs()
{
    add_event("", "wait", {"seconds"}, {}, [this](std::size_t /*self*/, const Argument& given) {
        lab.step(fmt::format("The tester waits for {}.", in_prose(given["seconds"].seconds())));
        pass(given["seconds"].seconds());
        stimulus_ = &last_frame();
        origin_ = lab.now();
    });
    add_event("", "converge", {}, {}, [this](std::size_t /*self*/, const Argument& /*given*/) { converge(); });
    add_verb({"", "step", {"text"}, {}, [this](std::size_t /*self*/, const Argument& given) {
                  constexpr std::size_t longest_step = 500;
                  lab.step(given["text"].text().substr(0, longest_step));
                  return Value();
              }});
    add_event("DUT", "action", {"name"}, {},
              [this](std::size_t /*self*/, const Argument& given) { run_action(given["name"]); });
}

void CommonStage::add_link_verbs()
{
    add_event("", "link_down", {"link"}, {}, [this](std::size_t /*self*/, const Argument& given) {
        const wire::LinkId link = link_in(given["link"]);
        lab.step(fmt::format("The {} link goes down.", given["link"].text()));
        disturb("a link went down");
        on_unsteady();
        // The capture lacks what the DUT sends on the link from now on.
        lab.baffle_monitors();
        down_links_.insert(link);
        lab.set_link(link, false);
    });
    add_event("", "link_up", {"link"}, {}, [this](std::size_t /*self*/, const Argument& given) {
        const wire::LinkId link = link_in(given["link"]);
        lab.step(fmt::format("The {} link comes up.", given["link"].text()));
        down_links_.erase(link);
        lab.set_link(link, true);
    });
    add_event("router", "bfd", {"state"}, {},
              [this](std::size_t router, const Argument& given) { set_bfd(router, given["state"]); });
}

void CommonStage::set_bfd(std::size_t router, const Argument& state)
{
    const std::size_t wanted = state.one_of({"silent", "admin-down", "up"});
    const BfdEnd* end = bfd_end();
    if (router != the_neighbor || end == nullptr) {
        throw Mistake("only the first neighbor runs BFD, and only in a topology with the key 'bfd'");
    }
    constexpr std::array acts{"stops sending BFD packets", "puts its BFD session in state AdminDown",
                              "lets its BFD session come Up"};
    lab.step(says(router, acts.at(wanted)));
    if (wanted == 2) {
        end->resume();
        return;
    }
    disturb("the BFD session left state Up");
    on_unsteady();
    if (is_role("restarter")) {
        // The DUT may drop the adjacency at any moment of its announcement or its restart.
        bafflers.insert(router);
        lab.baffle_monitors();
    }
    wanted == 0 ? end->endpoint().fall_silent() : end->endpoint().shut_down();
}

void CommonStage::run_action(const Argument& name)
{
    Names known;
    for (const auto& [action, steps] : lab.claims().actions) {
        known.emplace_back(action);
    }
    if (std::ranges::count(known, name.text()) == 0) {
        if (name.text().starts_with(dut::user_action_prefix) ||
            std::ranges::count(dut::known_actions, name.text()) > 0) {
            throw Unsupported("the profile has no action '" + name.text() + "'");
        }
        known.insert(known.end(), dut::known_actions.begin(), dut::known_actions.end());
        throw Mistake(unknown_name("action", name.text(), known));
    }
    disturb("the DUT ran the action " + name.text());
    on_unsteady();
    has_unknown_action = true;
    lab.baffle_monitors();
    // The action may restart the routing software.
    lab.excuse_silence(lab.now() + longest_scenario);
    lab.act(name.text());
}

void CommonStage::pass(Duration time)
{
    if (lab.now() + time > deadline_) {
        throw Mistake(fmt::format("the scenario would last for more than {} s", longest_scenario.count()));
    }
    // With no link, nothing can show that the DUT is running.
    if (down_links_.size() == lab.setup().interfaces.size()) {
        lab.excuse_silence(lab.now() + time + lab.timeout());
    }
    lab.run_for(time);
    catch_up();
}

void CommonStage::disturb(const std::string& reason, Time from)
{
    if (from < calm_until) {
        calm_until = from;
        lab.expect_loss(reason, from);
    }
}

void CommonStage::baffle(std::size_t router)
{
    disturb("a router sent a packet that the RFCs do not define");
    on_unsteady();
    bafflers.insert(router);
    lab.baffle_monitors();
}

const Record* CommonStage::send(const speaker::Transmission& transmission, const std::string& text, bool is_malformed)
{
    if (down_links_.contains(transmission.link)) {
        return nullptr;
    }
    constexpr std::size_t ethernet_header = 14;
    if (const std::size_t size = encode(transmission.frame).size() - ethernet_header;
        size > lab.mtu(transmission.link)) {
        throw Mistake(
            fmt::format("the packet has {} octets, but the link's MTU is {}", size, lab.mtu(transmission.link)));
    }
    const Record& sent = is_malformed ? lab.send_malformed(transmission, text) : lab.send(transmission, text);
    happened(sent);
    return &sent;
}

const Record* CommonStage::await_sent(const judge::Pattern& pattern, const Record& since, Duration limit)
{
    const Record* found = nullptr;
    std::size_t seen = since.number;
    lab.wait_until(
        [&] {
            for (; found == nullptr && seen < lab.trace().records.size(); ++seen) {
                const Record& each = lab.trace().records[seen];
                found = each.sender == judge::Sender::tester && pattern.matches(each) ? &each : nullptr;
            }
            return found != nullptr;
        },
        limit);
    return found;
}

void CommonStage::closing(const std::function<void()>& checks)
{
    lab.at_end(checks);
    lab.finish();
}

void CommonStage::require_role(std::string_view role, std::string_view verb) const
{
    if (!is_role(role)) {
        throw Mistake(fmt::format(R"(dut:{} needs role = "{}")", verb, role));
    }
}

void CommonStage::require_capability(const std::string& capability) const
{
    if (!claims(capability)) {
        throw Unsupported(
            fmt::format("the profile does not claim the {} capability '{}'", dut::name_of(lab.protocol()), capability));
    }
}

wire::LinkId CommonStage::link_in(const Argument& name) const
{
    Names names;
    for (const dut::Interface& interface : lab.setup().interfaces) {
        names.emplace_back(interface.link_name);
    }
    return static_cast<wire::LinkId>(name.one_of(names));
}

void CommonStage::converge()
{
    judge_round();
    catch_up();
    lab.step("The tester undoes the scenario's changes, and lets every restart end.");
    for (const wire::LinkId link : std::exchange(down_links_, {})) {
        lab.set_link(link, true);
    }
    for (std::size_t router = 0; router < impairments_.size(); ++router) {
        end_impairments(router);
    }
    if (const BfdEnd* end = bfd_end()) {
        // The DUT may still have to notice a failure, and would then drop an adjacency that has just come back.
        const bool was_up = end->endpoint().is_up();
        end->resume();
        lab.run_for(was_up || calm_until == never ? 0s : BfdEnd::usual_detection(lab));
    }
    restore();
    if (spread) {
        spread->report(lab, *round_began);
    }
    report_detour();
    has_open_round_ = false;
    losses_ = 0;
    calm_until = never;
    round_began = stimulus_ = &last_frame();
    origin_ = lab.now();
    if (has_unknown_action || is_out_of_shape || !bafflers.empty()) {
        disturb("an earlier event may have had a lasting effect");
    }
}

void CommonStage::close()
{
    if (!has_events_ && lab.checks().empty()) {
        throw std::runtime_error("the scenario's function 'run' has no event and no check");
    }
    if (has_open_round_) {
        converge();
    }
}

} // namespace gracecheck::testcases::scenario
