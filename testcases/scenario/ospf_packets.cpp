// OSPF packets with any field overridden, and the patterns for the DUT's packets.
#include "judge/ospf_rules.hpp"
#include "testcases/scenario/ospf.hpp"

#include <fmt/format.h>

namespace gracecheck::testcases::scenario {

using namespace ospf;

namespace {

std::vector<GraceTlv> tlvs_in(const Argument& list)
{
    std::vector<GraceTlv> tlvs;
    for (const Argument& each : list.items()) {
        each.allow_only({"type", "value", "length", "padding"});
        GraceTlv& tlv = tlvs.emplace_back();
        tlv.type = static_cast<std::uint16_t>(each["type"].integer(0, UINT16_MAX));
        each["value"].store(tlv.value);
        each["length"].store(tlv.length);
        each["padding"].store(tlv.padding);
    }
    return tlvs;
}

const Names& header_keys()
{
    static const Names keys{"type",    "id",   "advertising_router", "sequence", "age",
                            "options", "body", "checksum",           "length"};
    return keys;
}

Lsa overridden(Lsa lsa, const Argument& given, Version version)
{
    LsaHeader& header = lsa.header;
    if (given["type"]) {
        const auto type =
            static_cast<std::uint16_t>(given["type"].integer(0, version == Version::v2 ? UINT8_MAX : UINT16_MAX));
        header.key.type = version == Version::v2 ? static_cast<LsType>(type) : v3_type(type);
    }
    given["id"].store(header.key.id);
    given["advertising_router"].store(header.key.advertising_router);
    auto sequence = static_cast<std::uint32_t>(header.sequence);
    given["sequence"].store(sequence);
    header.sequence = static_cast<std::int32_t>(sequence);
    given["age"].store(header.age);
    given["options"].store(header.options);
    given["body"].store(lsa.body);
    lsa = sealed(std::move(lsa));
    given["checksum"].store(lsa.header.checksum);
    given["length"].store(lsa.header.length);
    return lsa;
}

RestartReason reason_in(const Argument& given)
{
    return static_cast<RestartReason>(
        given.as<double>() != nullptr
            ? static_cast<std::size_t>(given.integer(0, UINT8_MAX))
            : given.one_of({"unknown", "software-restart", "software-upgrade", "switchover"}));
}

} // namespace

void OspfStage::add_packet_verbs()
{
    add_event("router", "send_hello", {},
              {"network_mask", "hello_interval", "dead_interval", "options", "priority", "dr", "bdr", "neighbors",
               "interface_id", "packet"},
              [this](std::size_t router, const Argument& given) { send_hello(router, given); });
    Names options = header_keys();
    options.emplace_back("packet");
    add_event("router", "send_lsa", {}, options, [this](std::size_t router, const Argument& given) {
        static_cast<void>(given["type"].integer(0, UINT16_MAX));
        const Lsa blank{{.age = 1, .key = {{}, {}, at(router).id()}, .sequence = first_sequence(lab)}};
        const Lsa lsa = overridden(blank, given, scene_.version());
        send_once(router, LinkStateUpdate{{lsa}}, given["packet"], "the " + lsa.header.key.str());
    });
}

bool OspfStage::is_malformed(const Argument& given)
{
    const auto is_odd = [](const GraceTlv& tlv) {
        return tlv.type <= GraceTlv::address_type || tlv.length || tlv.padding;
    };
    return given["lsa"] || given["packet"] || given["address"] || given["period"].is_false() ||
           given["reason"].is_false() || (given["reason"] && reason_in(given["reason"]) > RestartReason::switchover) ||
           std::ranges::any_of(tlvs_in(given["tlvs"]), is_odd);
}

Lsa OspfStage::grace_lsa(Neighbor& from, const Argument& given)
{
    const auto is_set = [&](const char* key) { return given[key] && !given[key].is_false(); };
    const RestartReason usual = from.router().is_running() ? RestartReason::software_restart : RestartReason::unknown;
    GraceLsa body =
        from.grace_tlvs({is_set("period") ? std::optional(given["period"].whole_seconds(UINT32_MAX)) : std::nullopt,
                         is_set("reason") ? reason_in(given["reason"]) : usual});
    std::erase_if(body.tlvs, [&](const GraceTlv& tlv) {
        return tlv.type == GraceTlv::address_type
                   ? static_cast<bool>(given["address"])
                   : given[tlv.type == GraceTlv::period_type ? "period" : "reason"].is_false();
    });
    if (is_set("address")) {
        body.tlvs.push_back(interface_address_tlv(given["address"].ipv4()));
    }
    std::ranges::move(tlvs_in(given["tlvs"]), std::back_inserter(body.tlvs));
    // Sending adds a second to the age.
    const Seconds age = given["age"] ? std::max(given["age"].whole_seconds(max_age - 1) - 1s, 0s) : 0s;
    const Lsa lsa = from.grace_lsa(body, age);
    if (constexpr std::size_t longest = 1300; lsa.body.size() > longest) {
        given["tlvs"].refuse(fmt::format("makes the grace-LSA longer than {} octets", longest));
    }
    return overridden(lsa, given["lsa"].allow_only(header_keys()), from.router().config().version);
}

void OspfStage::send_once(std::size_t router, PacketBody body, const Argument& overrides, const std::string& what)
{
    overrides.allow_only({"router_id", "area_id", "instance", "type", "length", "checksum", "trailer"});
    speaker::Transmission sent = at(router).frame(std::move(body));
    auto& datagram = std::get<wire::OspfDatagram>(sent.frame.payload);
    Packet& packet = datagram.packet;
    overrides["router_id"].store(packet.router_id);
    overrides["area_id"].store(packet.area_id);
    if (overrides["instance"]) {
        packet.instance = static_cast<std::uint16_t>(overrides["instance"].integer(0, UINT8_MAX) << 8U);
    }
    overrides["type"].store(packet.type);
    if (const std::optional<Key> key = scene_.key()) {
        authenticate(datagram, *key, sequence_of(packet).value_or(0));
    }
    overrides["length"].store(packet.length);
    overrides["checksum"].store(packet.checksum);
    overrides["trailer"].store(packet.trailer);
    baffle(router);
    send(sent, says(router, "sends " + what), true);
}

bool OspfStage::send_if_corrupt(std::size_t router, const Argument& given)
{
    const auto is_only = [](const Argument& table, const char* key) {
        return table.as<Table>() != nullptr && table.as<Table>()->keys.size() == 1 && table[key];
    };
    const bool in_lsa = is_only(given, "lsa") && is_only(given["lsa"], "checksum");
    const bool in_packet = is_only(given, "packet") && is_only(given["packet"], "checksum");
    if ((!in_lsa && !in_packet) || scene_.key() || states_.at(router).has_announced ||
        adjacencies_of(router).size() > 1) {
        return false;
    }
    const Lsa lsa = grace_lsa(at(router), given);
    speaker::Transmission sent = at(router).frame(LinkStateUpdate{{lsa}});
    const wire::Bytes intact = encode(sent.frame);
    given["packet"]["checksum"].store(std::get<wire::OspfDatagram>(sent.frame.payload).packet.checksum);
    if (in_lsa ? sealed(lsa).header.checksum == lsa.header.checksum : encode(sent.frame) == intact) {
        return false;
    }
    disturb("a router sent a grace-LSA with a wrong checksum");
    const char* of_packet =
        scene_.version() == Version::v2 ? "rfc2328/D.5.1/bad-packet-checksum" : "rfc5340/4.2.2/bad-packet-checksum";
    if (const Record* record = send(sent, says(router, "sends a grace-LSA with a wrong checksum"), true)) {
        refusals_.push_back({router, in_lsa ? "rfc2328/13/bad-lsa-checksum" : of_packet, record, lab.now()});
    }
    return true;
}

void OspfStage::send_forged(std::size_t router, const Argument& given)
{
    const bool is_replay = given["forgery"].one_of({"wrong-key", "old-sequence"}) == 1;
    std::optional<Key> key = scene_.key();
    const bool is_password = key && key->algorithm == wire::ospf::Algorithm::simple;
    if (!key || (is_replay && is_password)) {
        given["forgery"].refuse(is_replay ? "needs a topology with cryptographic authentication"
                                          : "needs a topology with authentication");
    }
    speaker::Transmission sent = at(router).frame(LinkStateUpdate{{grace_lsa(at(router), given)}});
    auto& datagram = std::get<wire::OspfDatagram>(sent.frame.payload);
    key->secret = is_replay ? key->secret : another_key;
    authenticate(datagram, *key, is_replay ? 1 : sequence_of(datagram.packet).value_or(0));
    // The DUT forgets a neighbor's sequence number with the neighbor, and the monitors have no key.
    const bool is_refused = calm_until == never && !states_.at(router).is_busy() && adjacencies_of(router).size() == 1;
    disturb("a router sent a grace-LSA that is not authentic");
    lab.baffle_monitors();
    const Record* record = send(sent,
                                says(router, is_replay ? "sends a grace-LSA with an old cryptographic sequence number"
                                                       : "sends a grace-LSA with a wrong key"),
                                true);
    const bool is_v2 = scene_.version() == Version::v2;
    const char* requirement = is_v2 ? "rfc2328/D.5.3/wrong-digest-discarded" : "rfc7166/4.6/wrong-digest-discarded";
    if (is_replay) {
        requirement = is_v2 ? "rfc2328/D.5.3/old-sequence-discarded" : "rfc7166/4.6/old-sequence-discarded";
    }
    if (record != nullptr && is_refused) {
        refusals_.push_back(
            {router, is_password ? "rfc2328/D.5.2/wrong-password-discarded" : requirement, record, lab.now()});
    }
}

void OspfStage::send_hello(std::size_t router, const Argument& given)
{
    const Neighbor& from = at(router);
    Hello hello = *lab.last({"",
                             [&](const Record& each) {
                                 return from.segment().has(each) && each.frame.ospf<Hello>() != nullptr &&
                                        !each.malformed_on_purpose &&
                                        each.frame.as<wire::OspfDatagram>()->packet.router_id == from.id();
                             }})
                       ->frame.ospf<Hello>();
    given["network_mask"].store(hello.network_mask);
    given["hello_interval"].store(hello.hello_interval);
    given["dead_interval"].store(hello.dead_interval);
    given["options"].store(hello.options);
    given["priority"].store(hello.priority);
    given["dr"].store(hello.designated_router);
    given["bdr"].store(hello.backup_designated_router);
    given["interface_id"].store(hello.interface_id);
    if (given["neighbors"]) {
        hello.neighbors.clear();
        for (const Argument& each : given["neighbors"].items()) {
            hello.neighbors.push_back(each.ipv4());
        }
    }
    send_once(router, hello, given["packet"], "a hello with overridden fields");
}

judge::Pattern OspfStage::pattern_in(const Argument& given)
{
    judge::Pattern pattern = packet_pattern(given);
    if (!given["lsa"] && !given["origin"] && !given["flushed"]) {
        return pattern;
    }
    const std::optional<std::size_t> kind =
        given["lsa"]
            ? std::optional(given["lsa"].one_of({"grace", "router", "network", "summary", "asbr-summary", "external"}))
            : std::nullopt;
    std::optional<RouterId> origin;
    if (const Argument router = given["origin"]) {
        const bool is_dut = router.as<Handle>() != nullptr && router.as<Handle>()->kind == "DUT";
        origin = is_dut ? dut_id : at(router.handle("router")).id();
    }
    const std::optional<bool> is_flushed = given["flushed"] ? std::optional(given["flushed"].flag(true)) : std::nullopt;
    const auto fits = [=](const LsaHeader& header) {
        return (!kind ||
                (*kind == 0 ? is_grace_lsa(header.key) : kind_of(header.key.type) == static_cast<LsaKind>(*kind))) &&
               origin.value_or(header.key.advertising_router) == header.key.advertising_router &&
               is_flushed.value_or(header.is_max_age()) == header.is_max_age();
    };
    pattern.description += fmt::format(
        " with {}{}{}", kind ? "the " + given["lsa"].text() + "-LSA" : "an LSA", origin ? " of " + origin->str() : "",
        !is_flushed ? "" : std::array{", not flushed", ", flushed"}.at(*is_flushed ? 1 : 0));
    pattern.matches = [fits, is_packet = pattern.matches](const Record& each) {
        const auto* acknowledgment = each.frame.ospf<LinkStateAck>();
        const auto* description = each.frame.ospf<DatabaseDescription>();
        return is_packet(each) && (carried_if(each, [&](const Lsa& lsa) { return fits(lsa.header); }) != nullptr ||
                                   (acknowledgment != nullptr && std::ranges::any_of(acknowledgment->headers, fits)) ||
                                   (description != nullptr && std::ranges::any_of(description->headers, fits)));
    };
    return pattern;
}

} // namespace gracecheck::testcases::scenario
