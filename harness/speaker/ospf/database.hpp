// The link-state database of an emulated OSPF router.
#pragma once

#include "wire/ospf/lsa.hpp"
#include "wire/time.hpp"

#include <map>

namespace gracecheck::speaker::ospf {

using namespace wire::ospf;

/// Which instance of an LSA is the more recent: RFC 2328 13.1.
std::strong_ordering recency(const LsaHeader& a, const LsaHeader& b);

/// An LSA in a database, ageing since it was installed.
struct StoredLsa {
    Lsa lsa;
    Time installed;

    [[nodiscard]] LsaHeader header_at(Time now) const;
    /// The copy for a Link State Update, older by InfTransDelay.
    [[nodiscard]] Lsa for_transmission(Time now, Duration transmit_delay = 1s) const;
    [[nodiscard]] Time reaches_age(std::uint16_t age) const { return installed + Seconds(age - lsa.header.age); }
    bool operator==(const StoredLsa&) const = default;
};

using Database = std::map<LsaKey, StoredLsa>;

} // namespace gracecheck::speaker::ospf
