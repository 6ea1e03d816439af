#include "judge/subject.hpp"

#include "judge/field_id.hpp"

#include <fmt/format.h>

namespace gracecheck::judge {
namespace {

using Fact = Subject::Fact;

constexpr const char* set = "set";
constexpr const char* clear = "clear";

/// What a fact with only two states says as a value, and what its opposite says.
std::optional<std::pair<const char*, const char*>> states_of(const Subject& subject)
{
    switch (subject.fact) {
    case Fact::sent:
        return {{"sent", "not sent"}};
    case Fact::not_sent:
        return {{"not sent", "sent"}};
    case Fact::present:
        return {{"present", "absent"}};
    case Fact::absent:
        return {{"absent", "present"}};
    case Fact::listed:
        return {{"listed", "not listed"}};
    case Fact::not_listed:
        return {{"not listed", "listed"}};
    case Fact::withdrawn:
        return std::holds_alternative<LspKey>(subject.advertisement.key) ? std::pair("purged", "not purged")
                                                                         : std::pair("flushed", "not flushed");
    default:
        return std::nullopt;
    }
}

Subject stating(Subject subject, Fact fact, FieldId field)
{
    subject.fact = fact;
    subject.field = field;
    if (const auto states = states_of(subject)) {
        subject.observed = states->first;
    }
    return subject;
}

Deviation deviation_of(Fact fact)
{
    switch (fact) {
    case Fact::sent:
        return Deviation::unexpected_packet;
    case Fact::not_sent:
        return Deviation::missing_packet;
    case Fact::traffic:
        return Deviation::lost_traffic;
    case Fact::stopped:
        return Deviation::crash;
    default:
        return Deviation::wrong_field;
    }
}

} // namespace

Value::Value(std::string shown) : text(std::move(shown)) {}
Value::Value(const char* shown) : text(shown) {}
Value::Value(bool is_set) : text(is_set ? set : clear) {}
Value::Value(Duration time)
    : text(time % 1s == 0s ? fmt::format("{} s", time / 1s) : fmt::format("{:.1f} s", in_seconds(time)))
{
}
Value::Value(const wire::IpAddress& address) : text(wire::to_string(address)) {}
Value::Value(const wire::IpPrefix& prefix) : text(wire::to_string(prefix)) {}

Value Value::sequence(std::uint32_t number)
{
    return fmt::format("{:#010x}", number);
}

Value Value::narrow(const Value& entry)
{
    return entry.text + " with a narrow metric";
}

Value Value::in_topology(const Value& entry, std::uint16_t topology)
{
    return topology == 0 ? entry.text : fmt::format("{} in topology {}", entry.text, topology);
}

Value Value::link(wire::ospf::LinkType type, wire::Ipv4Address to, std::optional<std::uint32_t> interface)
{
    constexpr std::array names{"undefined", "point-to-point", "transit", "stub", "virtual"};
    const auto code = static_cast<std::size_t>(type);
    std::string text = fmt::format("a {} link to {}", names.at(code < names.size() ? code : 0), to.str());
    if (interface) {
        // No interface has an address in 0.0.0.0/8, so such a number is an Interface ID or an interface index.
        text += *interface >> 24U == 0 ? fmt::format(" with interface ID {}", *interface)
                                       : " from " + wire::Ipv4Address{*interface}.str();
    }
    return text;
}

Subject::Subject() = default;
Subject::Subject(const Subject& other) = default;
Subject::Subject(Subject&& other) noexcept = default;
Subject& Subject::operator=(const Subject& other) = default;
Subject& Subject::operator=(Subject&& other) noexcept = default;
Subject::~Subject() = default;

Subject Subject::has(FieldId id, Value value) &&
{
    observed = std::move(value.text);
    return stating(std::move(*this), Fact::value, id);
}

Subject Subject::contains(FieldId id, bool is_there) &&
{
    return stating(std::move(*this), is_there ? Fact::present : Fact::absent, id);
}

Subject Subject::lists(FieldId id, Value item, bool is_listed) &&
{
    entry = std::move(item.text);
    return stating(std::move(*this), is_listed ? Fact::listed : Fact::not_listed, id);
}

Subject Subject::is_withdrawn() &&
{
    const bool is_lsp = std::holds_alternative<LspKey>(advertisement.key);
    return stating(std::move(*this), Fact::withdrawn, is_lsp ? FieldId::remaining_lifetime : FieldId::ls_age);
}

Subject Subject::is_malformed(std::string why, FieldId id) &&
{
    observed = std::move(why);
    return stating(std::move(*this), Fact::malformed, id);
}

Subject Subject::was_sent(FieldId id) &&
{
    return stating(std::move(*this), Fact::sent, id);
}

Subject Subject::expecting(Value value) &&
{
    expected = std::move(value.text);
    return std::move(*this);
}

Subject Subject::previously(Value value, std::size_t in_frame) &&
{
    previous = std::move(value.text);
    previous_frame = in_frame;
    return std::move(*this);
}

Subject Subject::in(PacketType type) &&
{
    packet = type;
    return std::move(*this);
}

Subject Subject::at(std::size_t frame_number) &&
{
    frame = frame_number;
    return std::move(*this);
}

Subject Subject::still() &&
{
    is_unchanged = true;
    return std::move(*this);
}

Subject Subject::as(Deviation kind) &&
{
    deviation = kind;
    return std::move(*this);
}

Subject Subject::when(std::string circumstances) &&
{
    context = context.empty() ? std::move(circumstances) : context + ", " + circumstances;
    return std::move(*this);
}

void Subject::conclude(bool is_violated)
{
    if (!is_violated) {
        deviation = Deviation::none;
    } else if (deviation == Deviation::none) {
        deviation = deviation_of(fact);
    }
    const bool is_negated = std::exchange(expects_another, false);
    if (deviation == Deviation::late_packet || deviation == Deviation::early_packet) {
        // The packet itself is right, so the opposite of the fact is not what was expected.
        if (expected.empty() || fact != Fact::value) {
            expected = deviation == Deviation::late_packet ? "earlier" : "later";
        }
    } else if (const auto states = states_of(*this)) {
        expected = is_violated ? states->second : states->first;
    } else if (fact == Fact::value && info_of(field).is_flag) {
        expected = (observed == set) != is_violated ? set : clear;
    } else if (fact == Fact::malformed) {
        expected = "well-formed";
    } else if (is_negated && !expected.empty()) {
        expected.insert(0, "not ");
    }
}

Subject about(PacketType type)
{
    return Subject().in(type);
}

Subject about(const wire::Frame& frame)
{
    using enum PacketType;
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        constexpr std::array types{hello, description, request, update, acknowledgment};
        return about(types.at(datagram->packet.body.index()));
    }
    if (const auto* sent = frame.isis<wire::isis::Lsp>()) {
        return about(*sent);
    }
    if (frame.as<wire::BfdDatagram>() != nullptr) {
        return about(bfd);
    }
    if (frame.isis<wire::isis::Hello>() != nullptr) {
        return about(hello);
    }
    if (frame.isis<wire::isis::Csnp>() != nullptr) {
        return about(csnp);
    }
    return about(frame.isis<wire::isis::Psnp>() != nullptr ? psnp : any);
}

Subject about(const wire::ospf::LsaKey& key)
{
    Subject subject = about(PacketType::update);
    subject.advertisement.key = key;
    return subject;
}

Subject about(const wire::ospf::LsaHeader& header)
{
    Subject subject = about(header.key);
    subject.advertisement.sequence = static_cast<std::uint32_t>(header.sequence);
    return subject;
}

Subject about(wire::isis::Level level, wire::isis::LspId id, std::optional<std::uint32_t> sequence)
{
    Subject subject = about(PacketType::lsp);
    subject.advertisement = {LspKey{level, id}, sequence};
    return subject;
}

Subject about(const wire::isis::Lsp& lsp)
{
    return about(lsp.level, lsp.entry.id, lsp.entry.sequence);
}

Subject missing(std::string what)
{
    Subject subject;
    subject.entry = std::move(what);
    return stating(std::move(subject), Fact::not_sent, FieldId::none);
}

Subject probes(std::string destination, std::string fate)
{
    Subject subject;
    subject.entry = std::move(destination);
    subject.observed = std::move(fate);
    return stating(std::move(subject), Fact::traffic, FieldId::none);
}

Subject stopped(Deviation kind, std::string how)
{
    Subject subject = Subject().as(kind).expecting("running");
    subject.observed = std::move(how);
    return stating(std::move(subject), Fact::stopped, FieldId::none);
}

} // namespace gracecheck::judge
