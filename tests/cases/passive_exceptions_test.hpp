// The faults of the reference router that `analyze` does not name by default. A test fails for a missing or a stale
// entry.
#pragma once

#include "tests/cases/isis/faults_test.hpp"
#include "tests/cases/ospf/faults_test.hpp"
#include "wire/frame.hpp"

#include <map>
#include <optional>
#include <string>

namespace gracecheck::testcases {

inline const Sights& exceptions()
{
    static const Sights all = [] {
        Sights list = ospf_exceptions();
        list.merge(isis_exceptions());
        return list;
    }();
    return all;
}

inline std::optional<Sight> exception_for(const std::string& fault, wire::Protocol protocol)
{
    // In OSPFv3, this fault only makes a helper accept too much.
    if (fault == "grace-lsa-identity" && protocol == wire::Protocol::ospfv3) {
        return Sight{};
    }
    const auto found = exceptions().find(fault);
    return found != exceptions().end() ? std::optional(found->second) : std::nullopt;
}

} // namespace gracecheck::testcases
