#include "wire/checksum.hpp"

namespace gracecheck::wire {
namespace {

constexpr int modulus = 255;

/// Wide enough for any PDU, so that the residues are taken only once.
struct FletcherSums {
    std::int64_t c0 = 0;
    std::int64_t c1 = 0;

    void add(std::uint8_t octet)
    {
        c0 += octet;
        c1 += c0;
    }
};

/// The residue in 1..255, because a checksum octet is never zero.
int nonzero_residue(std::int64_t value)
{
    const auto residue = static_cast<int>(value % modulus);
    return residue <= 0 ? residue + modulus : residue;
}

} // namespace

std::uint16_t internet_checksum(ByteView bytes)
{
    return internet_checksum_of_pieces({bytes});
}

std::uint16_t internet_checksum_of_pieces(std::initializer_list<ByteView> pieces)
{
    std::uint64_t sum = 0;
    for (const ByteView piece : pieces) {
        // The carries are folded back in at the end, so wider words give the same sum (RFC 1071 2).
        Reader in(piece);
        while (in.remaining() >= 4) {
            sum += in.u32("");
        }
        sum += in.remaining() >= 2 ? in.u16("") : 0U;
        sum += in.empty() ? 0U : in.u8("") * 256U;
    }
    while (sum > 0xffff) {
        sum = (sum & 0xffffU) + (sum >> 16U);
    }
    return static_cast<std::uint16_t>(~sum);
}

std::uint16_t fletcher_checksum(ByteView bytes, std::size_t position)
{
    FletcherSums sums;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        sums.add(i == position || i == position + 1 ? 0 : bytes[i]);
    }
    const auto distance = static_cast<std::int64_t>(bytes.size() - position);
    const int x = nonzero_residue(((distance - 1) * sums.c0) - sums.c1);
    const int y = nonzero_residue(sums.c1 - (distance * sums.c0));
    return static_cast<std::uint16_t>((x * 256) + y);
}

bool fletcher_valid(ByteView bytes, ByteView more)
{
    FletcherSums sums;
    for (const ByteView piece : {bytes, more}) {
        for (const std::uint8_t octet : piece) {
            sums.add(octet);
        }
    }
    return sums.c0 % modulus == 0 && sums.c1 % modulus == 0;
}

} // namespace gracecheck::wire
