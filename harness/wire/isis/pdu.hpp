// Encodes and decodes IS-IS hellos, LSPs and sequence numbers PDUs (RFC 1142 section 9).
#pragma once

#include "wire/isis/tlv.hpp"

/// IS-IS PDUs: RFC 1142 section 9, with six-octet system IDs.
namespace gracecheck::wire::isis {

inline constexpr MacAddress all_l1_iss{{0x01, 0x80, 0xc2, 0x00, 0x00, 0x14}};
inline constexpr MacAddress all_l2_iss{{0x01, 0x80, 0xc2, 0x00, 0x00, 0x15}};
inline constexpr MacAddress all_iss{{0x09, 0x00, 0x2b, 0x00, 0x00, 0x05}};

inline constexpr std::uint8_t protocol_discriminator = 0x83;

struct Hello {
    struct Lan {
        Level level = Level::one;
        std::uint8_t priority = 0;
        NodeId lan_id;

        bool operator==(const Lan&) const = default;
    };

    Levels circuit_type = Levels::both;
    SystemId source;
    std::uint16_t holding_time = 0;
    std::optional<Lan> lan;            ///< Absent in a point-to-point hello.
    std::uint8_t local_circuit_id = 0; ///< Only in a point-to-point hello.

    bool operator==(const Hello&) const = default;
};

struct Lsp {
    static constexpr std::uint8_t level_1_is = 0x01;
    static constexpr std::uint8_t level_2_is = 0x03;
    static constexpr std::uint8_t overload = 0x04;

    Level level = Level::one;
    LspEntry entry; ///< Its checksum is written as it stands: see `sealed`.
    std::uint8_t flags = level_2_is;

    bool operator==(const Lsp&) const = default;
};

struct Csnp {
    Level level = Level::one;
    NodeId source;
    LspId start;
    LspId end = last_lsp_id;

    bool operator==(const Csnp&) const = default;
};

struct Psnp {
    Level level = Level::one;
    NodeId source;

    bool operator==(const Psnp&) const = default;
};

/// The first eight octets of every PDU.
struct CommonHeader {
    std::uint8_t discriminator = protocol_discriminator;
    std::optional<std::uint8_t> length_indicator; ///< Override.
    std::uint8_t protocol_id_extension = 1;
    std::uint8_t id_length = 0;
    std::optional<std::uint8_t> type; ///< Override. Decoding sets it if a reserved bit is set.
    std::uint8_t version = 1;
    std::uint8_t reserved = 0;
    std::uint8_t maximum_area_addresses = 0;

    bool operator==(const CommonHeader&) const = default;
};

struct Pdu {
    std::variant<Hello, Lsp, Csnp, Psnp> fixed;
    Tlvs tlvs;
    CommonHeader header;
    std::optional<std::uint16_t> length; ///< Override.
    Bytes trailer;                       ///< What follows the PDU's own length.

    template <class Fixed>
    [[nodiscard]] const Fixed* as() const
    {
        return std::get_if<Fixed>(&fixed);
    }
    bool operator==(const Pdu&) const = default;
};

Bytes encode(const Pdu& pdu);
Decoded<Pdu> decode_pdu(ByteView bytes);
/// A hello of which the end is missing, if that is from within its padding on. The padding is left out.
std::optional<Pdu> decode_padded_hello(ByteView bytes);

/// The LSP with the checksum that belongs to it. To craft a bad checksum, change it afterwards.
Pdu sealed(Pdu lsp);
/// A purge always has a valid checksum (RFC 1142 7.3.16.4).
bool checksum_valid(const Pdu& lsp);

/// Adds padding TLVs until the PDU has `size` octets, or one fewer where a TLV no longer fits.
void pad(Pdu& pdu, std::size_t size);

} // namespace gracecheck::wire::isis
