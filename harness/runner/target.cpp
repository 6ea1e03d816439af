#include "runner/target.hpp"

#include "reference/switches.hpp"

#include <sstream>

namespace gracecheck::runner {

Target find_target(const std::string& name)
{
    std::istringstream parts(name);
    std::string kind;
    std::getline(parts, kind, ':');
    if (kind != "reference" && kind != "sim") {
        return {dut::load_profile(name)};
    }
    std::vector<std::string> switches;
    for (std::string part; std::getline(parts, part, ':');) {
        switches.push_back(part);
    }
    Target target{reference::Switches(switches).profile(), kind == "sim"};
    target.profile.name = name;
    return target;
}

} // namespace gracecheck::runner
