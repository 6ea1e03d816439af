// A check's subject in report.json, written and read back. A key that would be empty is left out.
#include "judge/field_id.hpp"
#include "report/json_values.hpp"

#include <charconv>

namespace gracecheck::report {
namespace {

using judge::Subject;

// Each list is in the order of its enumerators.
constexpr auto deviation_names =
    std::to_array<std::string_view>({"none", "wrong-field", "unexpected-packet", "missing-packet", "late-packet",
                                     "early-packet", "lost-traffic", "unexpected-traffic", "crash", "hang"});
constexpr auto fact_names =
    std::to_array<std::string_view>({"none", "sent", "not-sent", "value", "present", "absent", "listed", "not-listed",
                                     "withdrawn", "malformed", "traffic", "stopped"});
constexpr auto packet_names =
    std::to_array<std::string_view>({"any", "hello", "database-description", "ls-request", "ls-update",
                                     "ls-acknowledgment", "lsp", "csnp", "psnp", "bfd"});

constexpr auto text_keys =
    std::to_array<std::pair<const char*, std::string Subject::*>>({{"router", &Subject::router},
                                                                   {"entry", &Subject::entry},
                                                                   {"expected", &Subject::expected},
                                                                   {"observed", &Subject::observed},
                                                                   {"previous", &Subject::previous},
                                                                   {"context", &Subject::context}});
constexpr auto frame_keys = std::to_array<std::pair<const char*, std::size_t Subject::*>>(
    {{"frame", &Subject::frame}, {"previous_frame", &Subject::previous_frame}});

template <class Names, class Enum>
std::string_view name_in(const Names& names, Enum value)
{
    return names.at(static_cast<std::size_t>(value));
}

Json advertisement_json(const judge::Advertisement& advertisement)
{
    Json json;
    if (const auto* lsp = std::get_if<judge::LspKey>(&advertisement.key)) {
        json = {{"level", number_of(lsp->level)}, {"id", lsp->id.str()}};
    } else if (const auto* lsa = std::get_if<wire::ospf::LsaKey>(&advertisement.key)) {
        json = {{"version", static_cast<int>(version_of(lsa->type))},
                {"type", static_cast<std::uint32_t>(lsa->type) & ~wire::ospf::v3_mark},
                {"id", lsa->id.str()},
                {"advertising_router", lsa->advertising_router.str()}};
    }
    if (advertisement.sequence) {
        json["sequence"] = *advertisement.sequence;
    }
    return json;
}

/// The numbers in an ID such as "192.0.2.1" or "1980.1800.0001.00-00". The caller checks the ID by writing it again.
template <std::size_t Count>
std::array<std::uint16_t, Count> numbers_in(std::string_view id, int base)
{
    std::array<std::uint16_t, Count> numbers{};
    for (std::uint16_t& number : numbers) {
        const char* end = std::from_chars(id.data(), id.data() + id.size(), number, base).ptr;
        id.remove_prefix(std::min(id.size(), static_cast<std::size_t>(end - id.data()) + 1));
    }
    return numbers;
}

template <class Id>
Id checked(Id id, const std::string& written)
{
    if (id.str() != written) {
        throw std::invalid_argument(fmt::format("'{:.40}' is not a valid ID", written));
    }
    return id;
}

wire::Ipv4Address address_of(const std::string& written)
{
    const auto [a, b, c, d] = numbers_in<4>(written, 10);
    return checked(wire::ipv4(a, b, c, d), written);
}

wire::isis::LspId lsp_id_of(const std::string& written)
{
    const auto numbers = numbers_in<5>(written, 16);
    wire::isis::LspId id{{{}, static_cast<std::uint8_t>(numbers[3])}, static_cast<std::uint8_t>(numbers[4])};
    for (std::size_t i = 0; i < id.node.system.octets.size(); ++i) {
        id.node.system.octets.at(i) = static_cast<std::uint8_t>(numbers.at(i / 2) >> (i % 2 == 0 ? 8U : 0U));
    }
    return checked(id, written);
}

std::optional<std::uint32_t> sequence_of(const Json& value)
{
    return value.contains("sequence") ? std::optional(whole<std::uint32_t>(value["sequence"])) : std::nullopt;
}

judge::Advertisement lsa_of(const Json& value)
{
    const std::uint32_t mark = value.at("version") == 3 ? wire::ospf::v3_mark : 0;
    return {wire::ospf::LsaKey{static_cast<wire::ospf::LsType>(whole<std::uint32_t>(value.at("type")) | mark),
                               address_of(text(value, "id")), address_of(text(value, "advertising_router"))},
            sequence_of(value)};
}

judge::Advertisement lsp_of(const Json& value)
{
    using wire::isis::Level;
    return {judge::LspKey{value.at("level") == 1 ? Level::one : Level::two, lsp_id_of(text(value, "id"))},
            sequence_of(value)};
}

judge::FieldId field_of(const std::string& key)
{
    const std::span<const judge::FieldInfo> fields = judge::all_fields();
    const auto found = std::ranges::find(fields, key, &judge::FieldInfo::key);
    if (found == fields.end()) {
        throw std::invalid_argument(fmt::format("unknown field '{:.40}'", key));
    }
    return found->id;
}

} // namespace

Json json_of(const Subject& subject)
{
    Json json =
        object_of({{"kind", name_in(deviation_names, subject.deviation)}, {"fact", name_in(fact_names, subject.fact)}});
    if (subject.packet != judge::PacketType::any) {
        json["packet"] = name_in(packet_names, subject.packet);
    }
    if (subject.advertisement) {
        json[std::holds_alternative<judge::LspKey>(subject.advertisement.key) ? "lsp" : "lsa"] =
            advertisement_json(subject.advertisement);
    }
    if (subject.field != judge::FieldId::none) {
        json["field"] = info_of(subject.field).key;
    }
    for (const auto& [key, member] : text_keys) {
        if (!(subject.*member).empty()) {
            json[key] = printable(subject.*member);
        }
    }
    for (const auto& [key, member] : frame_keys) {
        if (subject.*member != 0) {
            json[key] = subject.*member;
        }
    }
    if (subject.is_unchanged) {
        json["unchanged"] = true;
    }
    return json;
}

Subject subject_of(const Json& value)
{
    Subject subject;
    subject.deviation = named<judge::Deviation>(deviation_names, value, "kind");
    subject.fact = named<Subject::Fact>(fact_names, value, "fact");
    if (value.contains("packet")) {
        subject.packet = named<judge::PacketType>(packet_names, value, "packet");
    }
    if (value.contains("lsa")) {
        subject.advertisement = lsa_of(value["lsa"]);
    } else if (value.contains("lsp")) {
        subject.advertisement = lsp_of(value["lsp"]);
    }
    subject.field = field_of(value.value("field", ""));
    for (const auto& [key, member] : text_keys) {
        subject.*member = value.value(key, "");
    }
    for (const auto& [key, member] : frame_keys) {
        subject.*member = value.contains(key) ? whole<std::size_t>(value[key]) : 0;
    }
    subject.is_unchanged = value.value("unchanged", false);
    return subject;
}

} // namespace gracecheck::report
