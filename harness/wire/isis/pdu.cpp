#include "wire/isis/pdu.hpp"

#include "wire/checksum.hpp"

#include <fmt/core.h>

namespace gracecheck::wire::isis {
namespace {

constexpr std::size_t length_indicator_offset = 1;
constexpr std::size_t id_length_offset = 3;
constexpr std::size_t type_offset = 4;
constexpr std::size_t lsp_id_offset = 12; // The checksum covers the LSP from here on (RFC 1142 7.3.11).
constexpr std::size_t lsp_checksum_offset = 24;

constexpr std::uint8_t type_mask = 0x1f;
constexpr std::uint8_t l1_lan_hello = 15;
constexpr std::uint8_t l2_lan_hello = 16;
constexpr std::uint8_t p2p_hello = 17;
constexpr std::uint8_t l1_lsp = 18;
constexpr std::uint8_t l2_lsp = 20;
constexpr std::uint8_t l1_csnp = 24;
constexpr std::uint8_t l2_csnp = 25;
constexpr std::uint8_t l1_psnp = 26;
constexpr std::uint8_t l2_psnp = 27;

/// What the kinds of PDU differ in, apart from their fields.
struct Layout {
    std::uint8_t type;
    std::size_t header_size;
    std::size_t length_offset;
};

Layout layout_of(const Hello& hello)
{
    if (!hello.lan) {
        return {p2p_hello, 20, 17};
    }
    return {hello.lan->level == Level::one ? l1_lan_hello : l2_lan_hello, 27, 17};
}

Layout layout_of(const Lsp& lsp)
{
    return {lsp.level == Level::one ? l1_lsp : l2_lsp, 27, 8};
}

Layout layout_of(const Csnp& csnp)
{
    return {csnp.level == Level::one ? l1_csnp : l2_csnp, 33, 8};
}

Layout layout_of(const Psnp& psnp)
{
    return {psnp.level == Level::one ? l1_psnp : l2_psnp, 17, 8};
}

Layout layout_of(const Pdu& pdu)
{
    return std::visit([](const auto& fixed) { return layout_of(fixed); }, pdu.fixed);
}

// Each leaves zero in the PDU length.
void write_fixed(Writer& out, const Hello& hello)
{
    out.u8(static_cast<std::uint8_t>(hello.circuit_type)).bytes(hello.source.octets).u16(hello.holding_time).u16(0);
    if (hello.lan) {
        write(out.u8(hello.lan->priority), hello.lan->lan_id);
    } else {
        out.u8(hello.local_circuit_id);
    }
}

void write_fixed(Writer& out, const Lsp& lsp)
{
    lsp.entry.write(out.u16(0));
    out.u8(lsp.flags);
}

void write_fixed(Writer& out, const Csnp& csnp)
{
    write(out.u16(0), csnp.source);
    write(out, csnp.start);
    write(out, csnp.end);
}

void write_fixed(Writer& out, const Psnp& psnp)
{
    write(out.u16(0), psnp.source);
}

Hello read_hello(Reader& in, std::uint8_t type, std::uint16_t& length)
{
    Hello hello{.circuit_type = static_cast<Levels>(in.u8("circuit type")),
                .source = read_system_id(in),
                .holding_time = in.u16("holding time")};
    length = in.u16("PDU length");
    if (type == p2p_hello) {
        hello.local_circuit_id = in.u8("local circuit ID");
    } else {
        hello.lan = {type == l1_lan_hello ? Level::one : Level::two, in.u8("priority"), read_node_id(in)};
    }
    return hello;
}

decltype(Pdu::fixed) read_fixed(Reader& in, std::uint8_t type, std::uint16_t& length)
{
    const auto level_if = [&](std::uint8_t level_1_type) { return type == level_1_type ? Level::one : Level::two; };
    switch (type) {
    case l1_lan_hello:
    case l2_lan_hello:
    case p2p_hello:
        return read_hello(in, type, length);
    case l1_lsp:
    case l2_lsp:
        length = in.u16("PDU length");
        return Lsp{level_if(l1_lsp), LspEntry::read(in), in.u8("LSP flags")};
    case l1_csnp:
    case l2_csnp:
        length = in.u16("PDU length");
        return Csnp{level_if(l1_csnp), read_node_id(in), read_lsp_id(in), read_lsp_id(in)};
    case l1_psnp:
    case l2_psnp:
        length = in.u16("PDU length");
        return Psnp{level_if(l1_psnp), read_node_id(in)};
    default:
        Reader::fail(type_offset, fmt::format("unknown PDU type {}", type));
    }
}

Tlv read_tlv(Reader& in)
{
    return {in.u8("TLV code"), in.bytes(in.u8("TLV length"), "TLV value")};
}

Pdu read_pdu(Reader& in)
{
    Pdu pdu;
    CommonHeader& header = pdu.header;
    header.discriminator = in.u8("protocol discriminator");
    if (header.discriminator != protocol_discriminator) {
        Reader::fail(0, fmt::format("protocol discriminator {:#04x} is not that of IS-IS", header.discriminator));
    }
    const std::uint8_t length_indicator = in.u8("length indicator");
    header.protocol_id_extension = in.u8("protocol ID extension");
    header.id_length = in.u8("ID length");
    if (header.id_length != 0 && header.id_length != 6) {
        Reader::fail(id_length_offset, fmt::format("ID length {} is not 6", header.id_length));
    }
    const std::uint8_t type = in.u8("PDU type");
    if (type > type_mask) {
        header.type = type;
    }
    header.version = in.u8("version");
    header.reserved = in.u8("reserved octet");
    header.maximum_area_addresses = in.u8("maximum area addresses");

    std::uint16_t length = 0;
    pdu.fixed = read_fixed(in, type & type_mask, length);
    const Layout layout = layout_of(pdu);
    if (length_indicator != layout.header_size) {
        Reader::fail(length_indicator_offset,
                     fmt::format("length indicator {} is not {}", length_indicator, layout.header_size));
    }
    const std::size_t available = layout.header_size + in.remaining();
    if (length < layout.header_size || length > available) {
        Reader::fail(layout.length_offset,
                     fmt::format("PDU length {} is outside {} to {}", length, layout.header_size, available));
    }
    pdu.tlvs = in.nested(length - layout.header_size, "TLVs").repeat(read_tlv);
    pdu.trailer = in.rest();
    return pdu;
}

ByteView checksummed_part(const Bytes& encoded, const Pdu& lsp)
{
    return ByteView(encoded).first(encoded.size() - lsp.trailer.size()).subspan(lsp_id_offset);
}

} // namespace

Bytes encode(const Pdu& pdu)
{
    const Layout layout = layout_of(pdu);
    const CommonHeader& header = pdu.header;
    Writer out;
    out.u8(header.discriminator).u8(header.length_indicator ? *header.length_indicator : layout.header_size);
    out.u8(header.protocol_id_extension).u8(header.id_length).u8(header.type.value_or(layout.type));
    out.u8(header.version).u8(header.reserved).u8(header.maximum_area_addresses);
    std::visit([&](const auto& fixed) { write_fixed(out, fixed); }, pdu.fixed);
    for (const Tlv& tlv : pdu.tlvs) {
        out.u8(tlv.code).u8(tlv.length ? *tlv.length : tlv.value.size()).bytes(tlv.value);
    }
    out.set_u16(layout.length_offset, pdu.length ? *pdu.length : out.size());
    return out.bytes(pdu.trailer).take();
}

Decoded<Pdu> decode_pdu(ByteView bytes)
{
    return decode_with(bytes, read_pdu);
}

std::optional<Pdu> decode_padded_hello(ByteView bytes)
{
    constexpr std::size_t length_offset = 17;
    const auto type = static_cast<std::uint8_t>(bytes.size() > length_offset + 1 ? bytes[type_offset] & type_mask : 0);
    if (type != l1_lan_hello && type != l2_lan_hello && type != p2p_hello) {
        return std::nullopt;
    }
    std::size_t end = bytes[length_indicator_offset];
    while (end + 1 < bytes.size() && bytes[end] != padding_code) {
        end += 2 + bytes[end + 1];
    }
    if (end >= bytes.size() || end <= length_offset + 1 || bytes[end] != padding_code) {
        return std::nullopt;
    }
    Writer shortened;
    shortened.bytes(bytes.first(end)).set_u16(length_offset, std::min<std::size_t>(end, 0xffff));
    auto pdu = decode_pdu(shortened.view());
    return pdu ? std::optional(*std::move(pdu)) : std::nullopt;
}

Pdu sealed(Pdu lsp)
{
    const Bytes encoded = encode(lsp);
    LspEntry& entry = std::get<Lsp>(lsp.fixed).entry;
    entry.checksum = fletcher_checksum(checksummed_part(encoded, lsp), lsp_checksum_offset - lsp_id_offset);
    return lsp;
}

bool checksum_valid(const Pdu& lsp)
{
    const LspEntry& entry = std::get<Lsp>(lsp.fixed).entry;
    return entry.remaining_lifetime == 0 || (entry.checksum != 0 && fletcher_valid(checksummed_part(encode(lsp), lsp)));
}

void pad(Pdu& pdu, std::size_t size)
{
    for (std::size_t used = encode(pdu).size(); used + 2 <= size;) {
        std::size_t length = std::min(size - used - 2, max_tlv_value);
        if (size - used - 2 - length == 1) {
            --length; // Leave room for one more TLV instead of a gap that nothing can fill.
        }
        pdu.tlvs.push_back({padding_code, Bytes(length)});
        used += 2 + length;
    }
}

} // namespace gracecheck::wire::isis
