// The fields of IS-IS PDUs: RFC 1142 section 9.
#include "dissect/field.hpp"

#include <fmt/core.h>

namespace gracecheck::dissect {
namespace {

using namespace wire::isis;

/// What decoding checks and then drops.
struct Layout {
    int type;
    std::size_t header_size;
};

Layout layout_of(const Pdu& pdu)
{
    if (const auto* hello = pdu.as<Hello>()) {
        return hello->lan ? Layout{14 + number_of(hello->lan->level), 27} : Layout{17, 20};
    }
    if (const auto* lsp = pdu.as<Lsp>()) {
        return {lsp->level == Level::one ? 18 : 20, 27};
    }
    const auto* csnp = pdu.as<Csnp>();
    return csnp != nullptr ? Layout{23 + number_of(csnp->level), 33}
                           : Layout{25 + number_of(std::get<Psnp>(pdu.fixed).level), 17};
}

Field length_field(const Pdu& pdu)
{
    std::size_t length = layout_of(pdu).header_size;
    for (const Tlv& tlv : pdu.tlvs) {
        length += 2 + tlv.value.size();
    }
    return number("PDU Length", pdu.length ? *pdu.length : length);
}

bool has_right_checksum(const Pdu& lsp)
{
    try {
        return checksum_valid(lsp);
    } catch (const std::length_error&) {
        return false; // It was built with more than its fields can hold.
    }
}

Field common_header(const Pdu& pdu)
{
    const CommonHeader& header = pdu.header;
    const Layout layout = layout_of(pdu);
    return group("Common header", "", hex("Intradomain Routeing Protocol Discriminator", header.discriminator, 2),
                 number("Length Indicator", header.length_indicator ? *header.length_indicator : layout.header_size),
                 number("Version/Protocol ID Extension", header.protocol_id_extension),
                 number("ID Length", header.id_length),
                 tagged(FieldId::packet_type, number("PDU Type", header.type ? *header.type : layout.type)),
                 number("Version", header.version), number("Reserved", header.reserved),
                 number("Maximum Area Addresses", header.maximum_area_addresses));
}

void add_fixed(Fields& fields, const Hello& hello, const Pdu& pdu)
{
    add(fields,
        tagged(FieldId::circuit_type, coded("Circuit Type", static_cast<std::size_t>(hello.circuit_type),
                                            {"", "level 1", "level 2", "levels 1 and 2"})),
        shown("Source ID", hello.source), tagged(FieldId::holding_time, seconds("Holding Time", hello.holding_time)),
        length_field(pdu));
    if (hello.lan) {
        add(fields, tagged(FieldId::priority, number("Priority", hello.lan->priority)),
            tagged(FieldId::lan_id, shown("LAN ID", hello.lan->lan_id)));
    } else {
        add(fields, number("Local Circuit ID", hello.local_circuit_id));
    }
}

void add_fixed(Fields& fields, const Lsp& lsp, const Pdu& pdu)
{
    constexpr std::array<Bit, 4> lsp_bits{{{0x80, "P"},
                                           {0x70, "ATT for other metrics"},
                                           {0x08, "ATT", FieldId::attached_bit},
                                           {Lsp::overload, "Overload bit", FieldId::overload_bit}}};
    Field last = flags("Flags", lsp.flags, lsp_bits);
    last.parts.back().value += (lsp.flags & Lsp::overload) != 0 ? " (overload)" : "";
    add(last.parts, coded("IS Type", lsp.flags & 0x03U, {"", "level 1", "", "level 2"}));
    add(fields, length_field(pdu),
        tagged(FieldId::remaining_lifetime, seconds("Remaining Lifetime", lsp.entry.remaining_lifetime)),
        tagged(FieldId::lsp_id, shown("LSP ID", lsp.entry.id)),
        tagged(FieldId::sequence_number, hex("Sequence Number", lsp.entry.sequence, 8)),
        tagged(FieldId::checksum, checksum("Checksum", lsp.entry.checksum, has_right_checksum(pdu))), std::move(last));
}

void add_fixed(Fields& fields, const Csnp& csnp, const Pdu& pdu)
{
    add(fields, length_field(pdu), shown("Source ID", csnp.source),
        tagged(FieldId::lsp_range, shown("Start LSP ID", csnp.start)),
        tagged(FieldId::lsp_range, shown("End LSP ID", csnp.end)));
}

void add_fixed(Fields& fields, const Psnp& psnp, const Pdu& pdu)
{
    add(fields, length_field(pdu), shown("Source ID", psnp.source));
}

Field tlvs_field(const Tlvs& tlvs)
{
    Field field = tagged(FieldId::tlvs, number("TLVs", tlvs.size()));
    field.parts.reserve(tlvs.size());
    std::size_t paddings = 0;
    std::size_t padded = 0;
    for (const Tlv& tlv : tlvs) {
        if (tlv.code == padding_code) {
            ++paddings;
            padded += 2 + tlv.value.size();
        } else {
            add(field.parts, tlv_field(tlv));
        }
    }
    if (paddings > 0) {
        add(field.parts, text("Padding", fmt::format("{} in {}", counted(padded, "octet"), counted(paddings, "TLV"))));
    }
    return field;
}

} // namespace

Field isis_layer(const Pdu& pdu)
{
    Field layer = text("IS-IS", pdu_name(pdu));
    if (const auto* lsp = pdu.as<Lsp>()) {
        layer.advertisement = {judge::LspKey{lsp->level, lsp->entry.id}, lsp->entry.sequence};
    }
    layer.parts.reserve(8);
    add(layer.parts, common_header(pdu));
    std::visit([&](const auto& fixed) { add_fixed(layer.parts, fixed, pdu); }, pdu.fixed);
    add(layer.parts, tlvs_field(pdu.tlvs));
    if (!pdu.trailer.empty()) {
        add(layer.parts, octets("Trailing octets", pdu.trailer));
    }
    return layer;
}

} // namespace gracecheck::dissect
