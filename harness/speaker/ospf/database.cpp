#include "speaker/ospf/database.hpp"

#include <cstdlib>

namespace gracecheck::speaker::ospf {
namespace {

constexpr int max_age_diff = 900;

int age_of(const LsaHeader& header)
{
    return header.age & ~do_not_age;
}

} // namespace

std::strong_ordering recency(const LsaHeader& a, const LsaHeader& b)
{
    const auto rank = [](const LsaHeader& header) {
        return std::tuple(header.sequence, header.checksum, header.is_max_age());
    };
    if (rank(a) != rank(b)) {
        return rank(a) <=> rank(b);
    }
    return std::abs(age_of(a) - age_of(b)) > max_age_diff ? age_of(b) <=> age_of(a) : std::strong_ordering::equal;
}

LsaHeader StoredLsa::header_at(Time now) const
{
    LsaHeader header = lsa.header;
    if ((header.age & do_not_age) == 0) {
        header.age =
            seconds_field<std::uint16_t>(std::min<Duration>(Seconds(header.age) + (now - installed), Seconds(max_age)));
    }
    return header;
}

Lsa StoredLsa::for_transmission(Time now, Duration transmit_delay) const
{
    return {header_at(now + transmit_delay), lsa.body};
}

} // namespace gracecheck::speaker::ospf
