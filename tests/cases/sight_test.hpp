// How `analyze` sees a fault of the reference router that it does not name by default.
#pragma once

#include <map>
#include <string>

namespace gracecheck::testcases {

struct Sight {
    std::string named_as; ///< The requirement that `analyze` reports. Empty if it reports none for the fault.
    bool needs_willing_helpers = false;
};

using Sights = std::map<std::string, Sight>;

inline void add_unseen(Sights& list, std::initializer_list<std::string> names)
{
    for (const std::string& name : names) {
        list[name] = {};
    }
}

} // namespace gracecheck::testcases
