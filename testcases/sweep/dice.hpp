// What the mutators of both protocols use: seeded choices, and a count in words.
#pragma once

#include "wire/dice.hpp"

#include <string>

namespace gracecheck::testcases::sweep {

using wire::Dice;

/// "1 octet", "2 octets".
inline std::string counted(std::size_t count, const std::string& noun)
{
    return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

} // namespace gracecheck::testcases::sweep
