#include "runner/target.hpp"

#include "reference/switches.hpp"

#include <sstream>

namespace gracecheck::runner {

std::unique_ptr<Target> open_target(const std::string& name)
{
    std::istringstream parts(name);
    std::string kind;
    std::getline(parts, kind, ':');
    auto target = std::make_unique<Target>();
    if (kind == "reference" || kind == "sim") {
        std::vector<std::string> switches;
        for (std::string part; std::getline(parts, part, ':');) {
            switches.push_back(part);
        }
        target->profile = reference::Switches(switches).profile();
        target->profile.name = name;
    } else {
        target->profile = dut::load_profile(name);
    }
    if (kind == "sim") {
        target->version = GRACECHECK_VERSION;
    } else {
        target->site = dut::Site::open(target->profile);
        target->version = target->site->find_version();
    }
    adapt_to_version(target->profile, target->version);
    return target;
}

} // namespace gracecheck::runner
