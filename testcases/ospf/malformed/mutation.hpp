// Mutates a grace-LSA, reproducibly from a seed.
#pragma once

#include "wire/ospf/grace.hpp"
#include "wire/ospf/packet.hpp"

namespace gracecheck::testcases::ospf {

struct MutatedUpdate {
    wire::ospf::LinkStateUpdate update; ///< Its first LSA is the mutant, with the right length and checksum.
    std::string description;            ///< A noun phrase.
};

/// Makes one to three changes to a valid grace-LSA, which the seed alone chooses. The sequence number stays.
MutatedUpdate mutate(std::uint32_t seed, const wire::ospf::Lsa& valid);

} // namespace gracecheck::testcases::ospf
