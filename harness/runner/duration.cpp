#include "runner/duration.hpp"

#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "runner/in_parallel.hpp"

namespace gracecheck::runner {
namespace {

Seconds expected_duration(const script::Case& test, const dut::Profile& model, const judge::Catalogue& catalogue)
{
    constexpr Seconds typical = 30s;
    // The slow and the large cases are not worth simulating for this.
    if (test.unsupported_by(model) || !test.needs.keyword.empty()) {
        return typical + std::chrono::ceil<Seconds>(test.needs.extra_time);
    }
    reference::Simulation simulation(model, test.protocol());
    script::Lab lab(simulation, simulation, model, test.protocol(), catalogue);
    play(test, lab, catalogue);
    return std::chrono::ceil<Seconds>(simulation.now().time_since_epoch());
}

} // namespace

std::vector<TimedCase> longest_first(const std::vector<const script::Case*>& cases, const dut::Profile& profile,
                                     const judge::Catalogue& catalogue)
{
    const dut::Profile model = reference::Switches(std::vector<std::string>()).profile();
    std::vector<TimedCase> timed(cases.size());
    std::ranges::transform(cases, timed.begin(), [](const script::Case* test) { return TimedCase{test}; });
    in_parallel(timed, [&](TimedCase& each) {
        each.duration = each.test->unsupported_by(profile) ? 0s : expected_duration(*each.test, model, catalogue);
    });
    std::ranges::sort(timed, {},
                      [](const TimedCase& each) { return std::pair(-each.duration, std::string_view(each.test->id)); });
    return timed;
}

} // namespace gracecheck::runner
