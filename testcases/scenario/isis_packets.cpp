// IS-IS PDUs with any field overridden, and the patterns for the DUT's PDUs.
#include "testcases/isis/remote.hpp"
#include "testcases/scenario/isis.hpp"

#include <fmt/format.h>

#include <bit>

namespace gracecheck::testcases::scenario {

using namespace isis;
using namespace wire::isis;

namespace {

/// From "1980.1800.0002", or from "1980.1800.0002.01-00" with as many octets as the caller wants.
LspId id_in(const Argument& given, std::size_t octets)
{
    Value digits{given.text()};
    std::erase(std::get<std::string>(digits.held), '-');
    wire::Bytes bytes = given.text().find('-') == std::string::npos ? given.bytes() : Argument("id", &digits).bytes();
    if (bytes.size() != octets) {
        given.refuse(fmt::format(R"(must have {} octets, such as "{}")", octets,
                                 std::string_view("1980.1800.0002.01-00").substr(0, 3 * octets - 4)));
    }
    bytes.resize(sizeof(LspId));
    wire::Reader in(bytes);
    return read_lsp_id(in);
}

void override_header(Pdu& pdu, const Argument& given)
{
    given.allow_only({"discriminator", "length_indicator", "id_length", "type", "version", "maximum_area_addresses",
                      "length", "trailer"});
    given["discriminator"].store(pdu.header.discriminator);
    given["length_indicator"].store(pdu.header.length_indicator);
    given["id_length"].store(pdu.header.id_length);
    given["type"].store(pdu.header.type);
    given["version"].store(pdu.header.version);
    given["maximum_area_addresses"].store(pdu.header.maximum_area_addresses);
    given["length"].store(pdu.length);
    given["trailer"].store(pdu.trailer);
}

Restart restart_in(const Argument& given, bool is_request)
{
    Restart restart{given["rr"].flag(is_request), given["ra"].flag(false), given["sa"].flag(false),
                    given["pr"].flag(false), given["pa"].flag(false)};
    given["remaining_time"].store(restart.remaining_time);
    if (given["restarting_neighbor"]) {
        restart.neighbor = id_in(given["restarting_neighbor"], 6).node.system;
        restart.remaining_time = restart.remaining_time.value_or(0);
    }
    return restart;
}

void override_hello(Pdu& pdu, const Argument& given, bool is_request)
{
    auto& hello = std::get<Hello>(pdu.fixed);
    if (const Argument state = given["three_way"]; state || is_request) {
        Helping::forgetting(state ? static_cast<ThreeWayState>(state.one_of({"up", "initializing", "down"}))
                                  : ThreeWayState::initializing)(pdu);
    }
    for (Tlv& tlv : pdu.tlvs) {
        if (ThreeWay option = first<ThreeWay>({tlv}).value_or(ThreeWay{});
            tlv.code == ThreeWay::code && given["circuit_id"]) {
            given["circuit_id"].store(option.circuit_id);
            tlv = to_tlv(option);
        }
    }
    given["holding_time"].store(hello.holding_time);
    hello.source = given["source"] ? id_in(given["source"], 6).node.system : hello.source;
    if (hello.lan) {
        given["priority"].store(hello.lan->priority);
        hello.lan->lan_id = given["lan_id"] ? id_in(given["lan_id"], 7).node : hello.lan->lan_id;
    }
    for (const Argument& each : given["without"].items()) {
        std::erase_if(pdu.tlvs,
                      [code = each.integer(0, UINT8_MAX)](const Tlv& tlv) { return std::cmp_equal(tlv.code, code); });
    }
}

} // namespace

void IsisStage::add_tlvs(Pdu& pdu, const Argument& list)
{
    for (const Argument& each : list.items()) {
        each.allow_only({"type", "value", "length"});
        Tlv& tlv = pdu.tlvs.emplace_back();
        tlv.code = static_cast<std::uint8_t>(each["type"].integer(0, UINT8_MAX));
        each["value"].store(tlv.value);
        each["length"].store(tlv.length);
        if (tlv.value.size() > max_tlv_value) {
            each["value"].refuse("must have at most 255 octets");
        }
    }
}

void IsisStage::add_packet_verbs()
{
    add_event("router", "send_hello", {},
              {"rr", "ra", "sa", "pr", "pa", "remaining_time", "restarting_neighbor", "holding_time", "three_way",
               "circuit_id", "priority", "lan_id", "source", "level", "without", "tlvs", "header"},
              [this](std::size_t router, const Argument& given) { send_hello(router, given, false); });
    add_event("router", "send_lsp", {}, {"id", "level", "sequence", "lifetime", "flags", "checksum", "tlvs", "header"},
              [this](std::size_t router, const Argument& given) { send_lsp(router, given); });
}

void IsisStage::send_hello(std::size_t router, const Argument& given, bool is_request)
{
    Restart restart = restart_in(given, is_request);
    const bool is_raw = given["source"] || given["without"] || given["tlvs"] || given["header"] || given["priority"];
    const bool is_odd = std::popcount(restart.flags()) > (restart.rr && restart.sa ? 2 : 1) || restart.ra ||
                        restart.pa || (restart.pr && !restart.remaining_time);
    if (scene().is(Edition::draft_01)) {
        restart.remaining_time = restart.remaining_time.value_or(0);
    }
    before_signal(router);
    if (is_raw) {
        baffle(router);
    } else if (given["circuit_id"] || given["lan_id"] || given["level"] || is_odd) {
        disturb("a router sent a hello that differs from its earlier hellos");
    }
    if (restart.rr && first_hello_ != nullptr) {
        lab.baffle_monitors();
    }
    // A hello on a LAN does not tell an adjacency that this RR has begun anew from one that is up.
    if (const Record* last = lab.last({"",
                                       [&](const Record& each) {
                                           return each.frame.isis<Hello>() != nullptr &&
                                                  each.frame.isis<Hello>()->source == at(router).config().id;
                                       }});
        scene().is_lan() && last != nullptr &&
        lab.now() + timing().slack > last->time + Seconds(last->frame.isis<Hello>()->holding_time) &&
        !is_role("base") && !restart_of(*last).value_or(Restart{}).pr) {
        lab.baffle_monitors();
    }
    const Record* first = nullptr;
    for (const Circuit& circuit : circuits_of(router)) {
        if (scene().is_lan() && link_of(router) == test_link && !includes(levels_in(given["level"]), circuit.level)) {
            continue;
        }
        Pdu pdu = at(router).hello_with(circuit.level, restart);
        override_hello(pdu, given, is_request);
        add_tlvs(pdu, given["tlvs"]);
        override_header(pdu, given["header"]);
        const std::string text =
            says(router, is_raw ? "sends a hello with overridden fields" : "sends a hello " + signal_of(restart));
        const Record* sent = send(at(router).frame(circuit.level, pdu), text, is_raw || is_odd);
        first = first != nullptr ? first : sent;
    }
    if (first != nullptr) {
        happened(*first);
        if (restart.rr && !is_raw && !is_odd && !given["level"]) {
            judge_mutual_restart(router, *first);
        }
    }
}

void IsisStage::send_forged_request(std::size_t router, const Argument& given)
{
    const bool has_key = given["forgery"].one_of({"wrong-key", "no-key"}) == 0;
    if (!plan_.options.key) {
        given["forgery"].refuse("needs a topology with authentication");
    }
    const Restart request{
        .rr = true, .remaining_time = scene().is(Edition::draft_01) ? std::optional<std::uint16_t>(0) : std::nullopt};
    const Circuit circuit = circuits_of(router).front();
    speaker::Transmission hello = at(router).frame(circuit.level, at(router).hello_with(circuit.level, request));
    forge(hello, has_key ? std::optional(Key{plan_.options.key->algorithm, another_key}) : std::nullopt);
    const Record* sent = send(
        hello, says(router, has_key ? "sends an RR with a wrong key" : "sends an RR without authentication"), false);
    // After any other signal, an RA could be the answer to that signal.
    if (steady_until_ != never) {
        lab.baffle_monitors();
    } else if (sent != nullptr && is_role("helper")) {
        closing([&] {
            lab.check(plan_.key_requirement, *sent)
                .within(timing().next_hello)
                .dut_never_sends(hello_with(circuit, {.ra = true}));
        });
    }
}

void IsisStage::send_lsp(std::size_t router, const Argument& given)
{
    baffle(router);
    for (const Level level : each_of(levels_in(given["level"]))) {
        Pdu pdu{
            Lsp{level, {1200, given["id"] ? id_in(given["id"], 8) : LspId{{system_id(1, 1)}}, scene().sequence(1)}}};
        auto& fixed = std::get<Lsp>(pdu.fixed);
        given["sequence"].store(fixed.entry.sequence);
        given["lifetime"].store(fixed.entry.remaining_lifetime);
        given["flags"].store(fixed.flags);
        add_tlvs(pdu, given["tlvs"]);
        pdu = plan_.options.key ? authenticated(pdu, *plan_.options.key) : sealed(pdu);
        given["checksum"].store(std::get<Lsp>(pdu.fixed).entry.checksum);
        override_header(pdu, given["header"]);
        send(at(router).frame(level, pdu),
             says(router,
                  fmt::format("sends the level {} LSP {}", number_of(level), std::get<Lsp>(pdu.fixed).entry.id.str())),
             true);
    }
}

judge::Pattern IsisStage::pattern_in(const Argument& given)
{
    judge::Pattern pattern = packet_pattern(given);
    const auto narrow = [&](const std::string& more, const std::function<bool(const Record&)>& test) {
        pattern.description += more;
        pattern.matches = [test, earlier = pattern.matches](const Record& each) { return earlier(each) && test(each); };
    };
    const auto flag = [&](const char* key) { return given[key] ? std::optional(given[key].flag(true)) : std::nullopt; };
    if (const Flags flags{flag("rr"), flag("ra"), flag("sa"), flag("pr"), flag("pa")};
        flags.rr || flags.ra || flags.sa || flags.pr || flags.pa) {
        narrow(" with " + describe(flags), [=](const Record& each) {
            return each.frame.isis<Hello>() != nullptr && has_flags(restart_of(each).value_or(Restart{}), flags);
        });
    }
    if (const Argument router = given["origin"]) {
        const bool is_dut = router.as<Handle>() != nullptr && router.as<Handle>()->kind == "DUT";
        const SystemId origin = is_dut ? dut_id : at(router.handle("router")).config().id;
        narrow(" that is an LSP of " + origin.str(), [=](const Record& each) {
            return each.frame.isis<Lsp>() != nullptr && each.frame.isis<Lsp>()->entry.id.node.system == origin;
        });
    }
    if (const std::optional<bool> is_purged = flag("purged")) {
        narrow(*is_purged ? ", purged" : ", not purged", [=](const Record& each) {
            return each.frame.isis<Lsp>() != nullptr &&
                   (each.frame.isis<Lsp>()->entry.remaining_lifetime == 0) == *is_purged;
        });
    }
    return pattern;
}

} // namespace gracecheck::testcases::scenario
