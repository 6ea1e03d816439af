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
    std::uint64_t sum = bytes.size() % 2 == 1 ? bytes.back() * 256U : 0;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        sum += (bytes[i] * 256U) + bytes[i + 1];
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

bool fletcher_valid(ByteView bytes)
{
    FletcherSums sums;
    for (const std::uint8_t octet : bytes) {
        sums.add(octet);
    }
    return sums.c0 % modulus == 0 && sums.c1 % modulus == 0;
}

} // namespace gracecheck::wire
