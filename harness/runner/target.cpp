#include "runner/target.hpp"

#include "dut/fast_clock.hpp"
#include "reference/switches.hpp"

#include <sstream>

namespace gracecheck::runner {

std::unique_ptr<Target> open_target(const std::string& name, int speed)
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
        const reference::Switches parsed(switches);
        if (kind == "reference" && parsed.needs_simulation()) {
            throw std::runtime_error(
                "only the DUT 'sim' has drawn routers, an outage, and handling or forwarding delays");
        }
        target->profile = parsed.profile();
        target->profile.name = name;
    } else {
        target->profile = dut::load_profile(name);
    }
    if (kind == "sim") {
        target->version = GRACECHECK_VERSION;
    } else {
        if (speed > 1) {
            if (target->profile.is_attached()) {
                throw std::runtime_error(
                    "--speed needs a DUT that gracecheck starts itself, as a process or a container");
            }
            target->speed = speed;
            target->profile.private_directories.emplace_back(dut::FastClock::shared_memory);
        }
        target->site = dut::Site::open(target->profile);
        target->version = target->site->find_version();
    }
    adapt_to_version(target->profile, target->version);
    return target;
}

std::size_t jobs_for(const Target& target, std::size_t wanted)
{
    // A simulation never waits. Two for each core keep all busy while the oldest is awaited.
    if (!target.site) {
        return std::min<std::size_t>(wanted, 2 * static_cast<std::size_t>(lab::core_count()));
    }
    return target.profile.is_attached() ? 1 : wanted;
}

} // namespace gracecheck::runner
