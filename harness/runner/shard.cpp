#include "runner/shard.hpp"

#include "reference/simulation.hpp"
#include "reference/switches.hpp"

#include <fmt/core.h>

#include <sstream>

namespace gracecheck::runner {
namespace {

/// How long the case takes the reference router, in virtual time.
Seconds expected_duration(const script::Case& test, const dut::Profile& model, const judge::Catalogue& catalogue)
{
    constexpr Seconds typical = 30s;
    if (test.unsupported_by(model)) {
        return typical;
    }
    reference::Simulation simulation(model, test.protocol());
    script::Lab lab(simulation, simulation, model, test.protocol(), catalogue);
    play(test, lab, catalogue);
    return std::chrono::ceil<Seconds>(simulation.now().time_since_epoch());
}

} // namespace

report::Shard parse_shard(const std::string& text)
{
    std::istringstream parts(text);
    report::Shard shard;
    char slash = 0;
    if (text.find_first_not_of("0123456789/") != std::string::npos || !(parts >> shard.index >> slash >> shard.count) ||
        !parts.eof() || shard.index < 1 || shard.index > shard.count || shard.count > report::Shard::max_count) {
        throw std::runtime_error(fmt::format("--shard takes I/N, with I from 1 to N and N at most {}, and not '{}'",
                                             report::Shard::max_count, text));
    }
    return shard;
}

std::vector<const script::Case*> share_of(const report::Shard& shard, const std::vector<const script::Case*>& cases,
                                          const dut::Profile& profile, const judge::Catalogue& catalogue)
{
    const dut::Profile model = reference::Switches(std::vector<std::string>()).profile();
    std::multimap<Seconds, const script::Case*, std::greater<>> longest_first;
    for (const script::Case* test : cases) {
        longest_first.emplace(test->unsupported_by(profile) ? 0s : expected_duration(*test, model, catalogue), test);
    }
    if (const std::size_t supported = cases.size() - longest_first.count(0s); supported < shard.count) {
        throw std::runtime_error(
            fmt::format("{} shards are too many: the DUT supports {} of the selected cases", shard.count, supported));
    }
    std::vector<Seconds> loads(shard.count);
    std::vector<const script::Case*> share;
    for (const auto& [duration, test] : longest_first) {
        const auto lightest = std::ranges::min_element(loads);
        *lightest += duration;
        if (lightest == loads.begin() + static_cast<std::ptrdiff_t>(shard.index - 1)) {
            share.push_back(test);
        }
    }
    std::ranges::sort(share, {}, &script::Case::id);
    return share;
}

} // namespace gracecheck::runner
