#include "testcases/isis/helping.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {
namespace {

Options for_helper(const Lab& lab, Options options)
{
    options.capable = options.traffic = true;
    options.holding_time = Timing(lab.timers(), lab.tolerance()).long_holding_time;
    if (options.bfd) {
        // A drop that BFD causes must come well before the holding time expires.
        *options.holding_time += std::chrono::ceil<Seconds>(3 * BfdEnd::usual_detection(lab));
    }
    return options;
}

/// The first LSP of this system after `since` that is a refresh, or that skips a version which may have been one.
const Record* first_refresh(const judge::Trace& trace, const Record& since, SystemId system)
{
    std::map<std::pair<Level, LspId>, const Record*> newest;
    for (const Record& record : trace.records) {
        const auto* sent = record.frame.isis<wire::isis::Lsp>();
        if (sent == nullptr || record.session != since.session || sent->entry.id.node.system != system) {
            continue;
        }
        const Record*& earlier = newest[{sent->level, sent->entry.id}];
        const std::uint32_t sequence = earlier != nullptr ? earlier->frame.isis<wire::isis::Lsp>()->entry.sequence : 0;
        if (sent->entry.sequence <= sequence) {
            continue;
        }
        if (record.number > since.number && earlier != nullptr &&
            (tlvs_of(record) == tlvs_of(*earlier) || sent->entry.sequence > sequence + 1)) {
            return &record;
        }
        earlier = &record;
    }
    return nullptr;
}

/// The Restart TLV that is meant for this router. Some helpers answer several routers in one hello.
Restart answer_to(SystemId router, const Record& hello)
{
    const std::vector<Restart> all = wire::isis::entries<Restart>(tlvs_of(hello));
    const auto named = std::ranges::find(all, router, &Restart::neighbor);
    return named != all.end() ? *named : restart_of(hello).value_or(Restart{});
}

/// How a hello differs from the router's periodic hello in what it says about the adjacency.
std::string departures(const Pdu& hello, const Pdu& regular)
{
    using namespace wire::isis;
    std::string text;
    const std::optional<ThreeWay> option = first<ThreeWay>(hello.tlvs);
    if (const std::optional<ThreeWay> usual = first<ThreeWay>(regular.tlvs); usual && !option) {
        text += ", without a three-way TLV";
    } else if (usual && option && option != usual) {
        text += ", in three-way state " + name_of(option->state);
        text += option->circuit_id != usual->circuit_id && !option->neighbor ? ", with a new circuit ID" : "";
        text += option->neighbor && option->neighbor != usual->neighbor
                    ? ", with another system's ID in the three-way TLV"
                    : "";
    }
    if (const auto heard = entries<LanNeighbor>(hello.tlvs); heard != entries<LanNeighbor>(regular.tlvs)) {
        text += heard.empty() ? ", with no neighbors listed" : ", with only an unknown neighbor listed";
    }
    const auto lan_id = [](const Pdu& pdu) { return std::get<Hello>(pdu.fixed).lan.value_or(Hello::Lan{}).lan_id; };
    return text + (lan_id(hello) != lan_id(regular) ? ", with a different LAN ID" : "");
}

} // namespace

Helping::Helping(Lab& lab, const Network& network, Options options)
    : Scene(lab, network, for_helper(lab, std::move(options)))
{
    complete_set_up();
    // Nobody can know what a DUT makes of mutated packets.
    if (!lab.assumed().has_mutants && !has_own_ending()) {
        lab.at_end([scene = *this, &start = lab.trace().records.back()] { scene.close(start); });
    }
}

Peer& Helping::add_third(std::uint8_t priority, bool capable, std::optional<wire::MacAddress> mac)
{
    speaker::Port its_port = port(test_link, third_host);
    its_port.mac = mac.value_or(its_port.mac);
    Peer& third = add_router(third_id, its_port, priority);
    third.help.capable = capable;
    step(third,
         fmt::format("joins the LAN with priority {} (the DUT has priority {}){}{}", priority, dut_priority,
                     mac ? ", using MAC address " + mac->str() : "", capable ? "" : ", and sends no Restart TLV"));
    third.start();
    lab().require(
        "the third router is adjacent to the DUT and has received the witness's LSP",
        [&] {
            return std::ranges::all_of(levels(), [&](Level level) {
                return third.state_of(dut_id, level) == AdjacencyState::up &&
                       third.find(level, {{witness_id}}) != nullptr;
            });
        },
        timing().election + timing().synchronization);
    lab().run_for(timing().election);
    settle();
    return third;
}

const Record& Helping::go_silent()
{
    // A request that follows at once is then as far as possible from the DUT's next regular hello.
    await_dut_hello();
    const Record& last = greet("sends a last normal hello and goes silent");
    neighbor().pause();
    return last;
}

const Record& Helping::go_silent_for(Duration length)
{
    const Record& last = greet("sends a normal hello and then stays silent for " + in_prose(length));
    neighbor().pause();
    lab().run_until(last.time + length);
    return last;
}

void Helping::await_dut_hello()
{
    lab().require_dut(any_hello(circuits().back()), lab().trace().records.back(), timing().next_hello);
}

speaker::Transmission Helping::hello(const Peer& from, Level level, Restart restart, const Edit& edit) const
{
    if (is(Edition::draft_01)) {
        restart.remaining_time = restart.remaining_time.value_or(0);
    }
    Pdu pdu = from.hello_with(level, restart);
    if (edit) {
        edit(pdu);
    }
    return from.frame(level, pdu);
}

const Record& Helping::send(const Peer& from, const Restart& restart, const Edit& edit)
{
    std::vector<const Record*> sent;
    for (const Circuit& circuit : circuits()) {
        const speaker::Transmission edited = hello(from, circuit.level, restart, edit);
        const std::string marks =
            departures(std::get<Pdu>(edited.frame.payload), from.hello_with(circuit.level, restart));
        sent.push_back(&lab().send(edited, says(from, "sends a hello " + signal_of(restart) + marks)));
    }
    return *sent.front();
}

Helping::Edit Helping::forgetting(ThreeWayState state)
{
    using namespace wire::isis;
    return [=](Pdu& pdu) {
        std::erase_if(pdu.tlvs, [](const Tlv& tlv) { return tlv.code == LanNeighbor::code; });
        for (Tlv& tlv : pdu.tlvs) {
            if (tlv.code == ThreeWay::code) {
                tlv = to_tlv(ThreeWay{state, first<ThreeWay>({tlv}).value_or(ThreeWay{}).circuit_id});
            }
        }
    };
}

bool Helping::may_be_regular(const Record& stimulus, const Record& answer, const Circuit& circuit) const
{
    const Duration interval = lab().timers().hello_interval;
    const judge::Pattern hello = any_hello(circuit);
    const Record* earlier = lab().last({"", [&](const Record& each) {
                                            return each.sender == judge::Sender::dut && each.number < stimulus.number &&
                                                   hello.matches(each);
                                        }});
    // Jitter may take a quarter off the interval.
    return answer.time - stimulus.time > interval / 2 &&
           (earlier == nullptr || answer.time - earlier->time >= interval * 3 / 4);
}

const Record* Helping::expect_answer(std::string_view requirement, const Record& stimulus, const Flags& flags)
{
    const bool answered = std::ranges::all_of(circuits(), [&](const Circuit& circuit) {
        const judge::Pattern pattern = hello_with(circuit, flags);
        const Check check = lab().check(requirement, stimulus).within(timing().tolerance);
        const Record* answer = lab().await_dut(pattern, stimulus, stimulus.time + timing().tolerance - lab().now());
        if (answer != nullptr && answer->time <= stimulus.time + timing().tolerance &&
            may_be_regular(stimulus, *answer, circuit)) {
            return check.is_undecided(
                "the DUT sends " + pattern.description + " immediately",
                fmt::format("the answer in frame {} came when the DUT's next regular hello was due; "
                            "a hello interval of at least twice the tolerance tells the two apart",
                            answer->number));
        }
        return check.dut_sends(pattern);
    });
    return answered ? lab().await_dut(hello_with(circuits().front(), flags), stimulus, 0s) : nullptr;
}

bool Helping::expect_remaining_time(std::string_view requirement, const Record& stimulus, const Record& answer,
                                    Time expiry)
{
    const SystemId asker = stimulus.frame.isis<wire::isis::Hello>()->source;
    return expect_rule(lab().check(requirement, stimulus), answer,
                       gives_remaining_time(answer_to(asker, answer), expiry - answer.time, timing()));
}

bool Helping::expect_addressee(std::string_view requirement, const Record& stimulus, const Record& answer)
{
    return expect_rule(lab().check(requirement, stimulus), answer,
                       names_restarter(answer_to(neighbor_id, answer), neighbor_id, is_lan(), lab().claims().edition));
}

judge::Condition Helping::up(Level level) const
{
    const Circuit circuit{test_link, level};
    judge::Condition in_hellos = is_lan() ? hears(circuit, mac_on(test_link, neighbor_host))
                                          : reports_three_way(circuit, ThreeWayState::up, neighbor_id);
    if (role() == Role::not_dis) {
        in_hellos = both(in_hellos, names_as_dis(circuit, neighbor_id));
    }
    judge::Condition condition = both(in_hellos, advertised(level));
    const std::string adjacency =
        fmt::format("the DUT's level {} adjacency with {}", number_of(level), neighbor_id.str());
    condition.if_true = adjacency + " is up";
    condition.if_false = adjacency + " is not up";
    return condition;
}

bool Helping::expect_kept(std::string_view requirement, const Record& stimulus, Time expiry)
{
    const Time end = timing().earliest_end(expiry);
    // A DUT may promise so little time that nothing is left to check.
    return end <= stimulus.time || std::ranges::all_of(levels(), [&](Level level) {
               return lab().check(requirement, stimulus).until(end).keeps(up(level));
           });
}

bool Helping::expect_plan_kept(std::string_view requirement, const Record& stimulus, Time expiry)
{
    const auto is_lost = [&](Level level) {
        return std::ranges::any_of(sample(lab().trace(), stimulus.session, up(level)), [&](const judge::Sample& each) {
            return each.record->number > stimulus.number && !each.reading.holds;
        });
    };
    lab().run_until(timing().earliest_end(expiry));
    if (std::ranges::any_of(levels(), is_lost)) {
        lab().run_for(timing().transmission);
        if (const Record* refresh = first_refresh(lab().trace(), stimulus, dut_id)) {
            return lab()
                .check(requirement, stimulus)
                .is_undecided(
                    "the DUT keeps the adjacency",
                    fmt::format(
                        "the DUT refreshed its own LSP in frame {}, and may end Planned Restart State for any new LSP",
                        refresh->number));
        }
    }
    return expect_kept(requirement, stimulus, expiry);
}

bool Helping::expect_gone(std::string_view requirement, const Record& stimulus, Time expiry)
{
    const Time end = expiry + Timing::rounding + timing().next_hello;
    return std::ranges::all_of(
        levels(), [&](Level level) { return lab().check(requirement, stimulus).until(end).reaches(!up(level)); });
}

} // namespace gracecheck::testcases::isis
