// Mutates an IS-IS hello with a Restart TLV, reproducibly from a seed.
#pragma once

#include "wire/isis/pdu.hpp"

namespace gracecheck::testcases::isis {

struct MutatedHello {
    wire::isis::Pdu pdu;
    std::string description; ///< A noun phrase.
};

/// Gives a hello one of the valid Restart TLVs in place of its own, and makes one to three changes to it. The seed
/// alone chooses them. An RA or PA carries `dut` as its system ID.
MutatedHello mutate(std::uint32_t seed, wire::isis::Pdu hello, wire::isis::SystemId dut);

} // namespace gracecheck::testcases::isis
