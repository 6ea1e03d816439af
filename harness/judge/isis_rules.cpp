#include "judge/isis_rules.hpp"

#include <fmt/format.h>

namespace gracecheck::judge::isis {
namespace {

using wire::isis::Edition;
using wire::isis::Hello;
using wire::isis::Lsp;
using wire::isis::NodeId;
using wire::isis::Restart;
using wire::isis::SystemId;
using wire::isis::ThreeWay;
using wire::isis::ThreeWayState;

struct Flag {
    FieldId field;
    bool Restart::* sent;
    std::optional<bool> Flags::* wanted;
};

constexpr std::array<Flag, 5> all_flags{{{FieldId::rr, &Restart::rr, &Flags::rr},
                                         {FieldId::ra, &Restart::ra, &Flags::ra},
                                         {FieldId::sa, &Restart::sa, &Flags::sa},
                                         {FieldId::pr, &Restart::pr, &Flags::pr},
                                         {FieldId::pa, &Restart::pa, &Flags::pa}}};

/// How much a flag tells the reader: a wrong flag more than a right one, and a flag that must be set more than one
/// that must be clear.
int weight_of(const Flag& flag, const Restart& tlv, const Flags& flags)
{
    const std::optional<bool> wanted = flags.*flag.wanted;
    if (!wanted) {
        return 0;
    }
    return (*wanted != tlv.*flag.sent ? 3 : 1) + (*wanted ? 1 : 0);
}

Subject about_hello()
{
    return about(PacketType::hello);
}

Subject neighbor_subject(const Restart& tlv, SystemId expected)
{
    return tlv.neighbor ? about_hello().has(FieldId::restarting_neighbor, *tlv.neighbor).expecting(expected)
                        : about_hello().contains(FieldId::restarting_neighbor, false);
}

Subject time_subject(const Restart& tlv, Value expected)
{
    return tlv.remaining_time
               ? about_hello().has(FieldId::remaining_time, Seconds(*tlv.remaining_time)).expecting(std::move(expected))
               : about_hello().contains(FieldId::remaining_time, false);
}

} // namespace

std::string describe(const Flags& flags)
{
    std::string text;
    for (const bool state : {true, false}) {
        std::vector<std::string_view> names;
        for (const Flag& flag : all_flags) {
            if (flags.*flag.wanted == state) {
                names.push_back(info_of(flag.field).label);
            }
        }
        if (names.size() == all_flags.size() && !state) {
            text = "no restart flag set";
            break;
        }
        for (std::size_t i = 0; i < names.size(); ++i) {
            const bool is_inner = i > 0 && i + 1 < names.size();
            text += text.empty() ? "" : std::string(is_inner ? ", " : " and ");
            text += names[i];
        }
        text += names.empty() ? "" : " " + Value(state).text;
    }
    return text + (flags.neighbor ? ", for " + flags.neighbor->str() : "");
}

bool has_flags(const Restart& tlv, const Flags& flags)
{
    return (!flags.neighbor || tlv.neighbor == flags.neighbor) &&
           std::ranges::all_of(all_flags, [&](const Flag& flag) { return flags.*flag.wanted != !(tlv.*flag.sent); });
}

bool has_three_way_state(const std::optional<ThreeWay>& tlv, ThreeWayState state, SystemId neighbor)
{
    return tlv && tlv->state == state && (state == ThreeWayState::down || tlv->neighbor.value_or(neighbor) == neighbor);
}

bool has_overload_bit(const Lsp& lsp)
{
    return (lsp.flags & Lsp::overload) != 0;
}

Subject flags_subject(const std::optional<Restart>& tlv, const Flags& flags)
{
    if (!tlv) {
        return about_hello().contains(FieldId::restart_tlv, false);
    }
    Flags without_neighbor = flags;
    without_neighbor.neighbor.reset();
    if (flags.neighbor && has_flags(*tlv, without_neighbor)) {
        return neighbor_subject(*tlv, *flags.neighbor);
    }
    // Of flags that tell as much, the last: the flags before it mostly narrow down which hellos are meant.
    const Flag* telling = all_flags.data();
    for (const Flag& flag : all_flags) {
        telling = weight_of(flag, *tlv, flags) >= weight_of(*telling, *tlv, flags) ? &flag : telling;
    }
    if (has_flags(*tlv, flags) &&
        std::ranges::all_of(all_flags, [&](const Flag& flag) { return flags.*flag.wanted == false; })) {
        return about_hello()
            .has(FieldId::restart_flags, fmt::format("{:#04x}", tlv->flags()))
            .expecting("no restart flag set");
    }
    return about_hello().has(telling->field, (*tlv).*telling->sent);
}

Subject three_way_subject(const std::optional<ThreeWay>& tlv, ThreeWayState expected, std::optional<SystemId> neighbor)
{
    if (!tlv) {
        return about_hello().contains(FieldId::three_way_tlv, false);
    }
    if (neighbor && tlv->neighbor && tlv->state == expected && !has_three_way_state(tlv, expected, *neighbor)) {
        return about_hello().has(FieldId::three_way_neighbor, *tlv->neighbor).expecting(*neighbor);
    }
    return about_hello().has(FieldId::three_way_state, name_of(tlv->state)).expecting(name_of(expected));
}

std::string name_of(ThreeWayState state)
{
    constexpr std::array names{"Up", "Initializing", "Down"};
    const auto number = static_cast<std::size_t>(state);
    return number < names.size() ? names.at(number) : std::to_string(number);
}

Ruling sets_flags(const std::optional<Restart>& tlv, const Flags& flags, std::string_view which)
{
    return {tlv && has_flags(*tlv, flags), fmt::format("has {} in {}", describe(flags), which),
            flags_subject(tlv, flags)};
}

Ruling begins_initializing(const std::optional<ThreeWay>& tlv)
{
    // The state is Up if the router has received the neighbor's hello first. RFC 8706 assumes the three-way handshake.
    return {tlv && tlv->state != ThreeWayState::down, "begins in three-way state Initializing or Up",
            three_way_subject(tlv, ThreeWayState::initializing)};
}

Ruling names_restarter(const Restart& tlv, SystemId restarter, bool is_lan, Edition edition)
{
    // RFC 5306 asks for the field on a LAN only.
    const bool is_optional = edition < (is_lan ? Edition::rfc5306 : Edition::rfc8706);
    return {tlv.neighbor ? tlv.neighbor == restarter : is_optional,
            fmt::format("names {} in its {}", restarter.str(), tlv.pa ? "PA" : "RA"), neighbor_subject(tlv, restarter)};
}

Ruling echoes_circuit_id(const std::optional<ThreeWay>& tlv, std::uint32_t circuit_id)
{
    const std::optional<std::uint32_t> echoed = tlv ? tlv->neighbor_circuit_id : std::nullopt;
    return {echoed.value_or(circuit_id) == circuit_id, fmt::format("echoes the circuit ID {} in its RA", circuit_id),
            echoed ? about_hello().has(FieldId::neighbor_circuit_id, *echoed).expecting(circuit_id)
                   : about_hello().contains(FieldId::neighbor_circuit_id, false)};
}

Ruling gives_remaining_time(const Restart& tlv, Duration left, const Windows& windows)
{
    const Seconds rounded = std::chrono::round<Seconds>(left);
    return {tlv.remaining_time && windows.agree(Seconds(*tlv.remaining_time), left),
            fmt::format("gives a Remaining Time of {} s in its {}, plus or minus {:g} s", rounded.count(),
                        tlv.pa ? "PA" : "RA", in_seconds(windows.slack)),
            time_subject(tlv, rounded)};
}

Ruling asks_for_enough_time(const Restart& tlv, Duration outage)
{
    const std::string enough = "more than " + Value(outage).text;
    return {Seconds(tlv.remaining_time.value_or(0)) > outage,
            fmt::format("gives a Remaining Time of {} in its PR{}", enough,
                        outage > 0s ? ", because the restart took that long" : ""),
            time_subject(tlv, enough)};
}

Ruling keeps_lan_id(const Hello& hello, NodeId lan_id)
{
    if (!hello.lan) {
        return {lan_id == NodeId{}, "keeps the LAN ID " + lan_id.str(), about_hello().contains(FieldId::lan_id, false)};
    }
    const bool holds = hello.lan->lan_id == lan_id;
    Subject subject = about_hello().has(FieldId::lan_id, hello.lan->lan_id).expecting(lan_id);
    return {holds, "keeps the LAN ID " + lan_id.str(),
            holds ? std::move(subject) : std::move(subject).previously(lan_id)};
}

Ruling sets_overload_bit(const Lsp& lsp)
{
    return {has_overload_bit(lsp), "sets the overload bit in its first LSP after T3 expires",
            about(lsp).has(FieldId::overload_bit, has_overload_bit(lsp))};
}

} // namespace gracecheck::judge::isis
