#include "runner/duration.hpp"

#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "runner/in_parallel.hpp"

#include <fmt/core.h>

#include <charconv>

namespace gracecheck::runner {
namespace {

/// The simulated router, which also notes what is done to it.
class Model : public reference::Simulation {
public:
    using Simulation::Simulation;

    void start(const dut::Setup& setup) override
    {
        ++starts;
        Simulation::start(setup);
    }

    void begin(std::string_view action) override
    {
        restarts = restarts || (action != "withdraw_external" && action != "disable_helper");
        Simulation::begin(action);
    }

    int starts = 0;
    bool restarts = false;
};

/// The reference router, with everything from the profile that decides the course of a case.
dut::Profile model_of(const dut::Profile& profile, wire::Protocol protocol)
{
    const dut::ProtocolProfile& real = profile.protocols.at(protocol);
    const bool signals = protocol != wire::Protocol::isis ||
                         std::ranges::any_of(std::array{"helper", "restarter", "starter"},
                                             [&](const char* role) { return real.capabilities.contains(role); });
    const auto editions = dut::named_editions();
    std::vector<std::string> switches{std::string(
        signals ? std::ranges::find(editions, real.edition, &decltype(editions)::value_type::second)->first : "none")};
    if (real.timers.restart_time > 0s) {
        switches.push_back(fmt::format("outage={}", real.timers.restart_time.count()));
    }
    const dut::ProtocolProfile own = reference::Switches(switches).profile().protocols.at(protocol);
    dut::Profile model = profile;
    dut::ProtocolProfile& claims = model.protocols.at(protocol);
    claims.files = own.files;
    if (protocol == wire::Protocol::isis) {
        // The router needs the timers that the profile does not declare.
        constexpr std::string_view names = "{{t1}} {{t1_expirations}} {{t2}}";
        const dut::Timers& timers = real.timers;
        std::string& text = claims.files.front().text_template;
        text.replace(text.find(names), names.size(),
                     fmt::format("{} {} {}", (timers.t1 > 0s ? timers.t1 : own.timers.t1).count(),
                                 timers.t1_expirations > 0 ? timers.t1_expirations : own.timers.t1_expirations,
                                 (timers.t2 > 0s ? timers.t2 : 60s).count()));
    }
    return model;
}

void simulate(TimedCase& timed, const dut::Profile& model, const judge::Catalogue& catalogue,
              script::Parameters parameters)
{
    const script::Case& test = *timed.test;
    const auto began = std::chrono::steady_clock::now();
    // The size of a scale case hardly changes its timers, but takes long to simulate.
    if (!test.needs.keyword.empty() && test.needs.selftest_size) {
        parameters.size = test.needs.selftest_size;
    }
    Model simulation(model, test.protocol());
    script::Lab lab(simulation, simulation, model, test.protocol(), catalogue, {parameters.seed, parameters.size});
    const judge::Judgement judgement = play(test, lab, catalogue);
    // An attached DUT sends its first hello while it is being configured, so the case waits for the second hello.
    const Duration first_hello = model.is_attached() ? Duration(lab.timers().hello_interval) / 2 : 0s;
    timed.duration = std::chrono::ceil<Seconds>(simulation.now().time_since_epoch() +
                                                simulation.starts * (model.configure_time + first_hello));
    timed.restarts = simulation.restarts;
    if (judgement.verdict == judge::Verdict::unsupported) {
        timed.unsupported = judgement.reason;
    }
    if (!simulation.configurations().empty()) {
        timed.configuration = simulation.configurations().front().front().text;
    }
    timed.work = std::chrono::steady_clock::now() - began;
}

} // namespace

std::vector<TimedCase> estimate(const std::vector<const script::Case*>& cases, const dut::Profile& profile,
                                const judge::Catalogue& catalogue, const script::Parameters& parameters)
{
    std::map<wire::Protocol, dut::Profile> models;
    for (const auto& [protocol, claims] : profile.protocols) {
        models.emplace(protocol, model_of(profile, protocol));
    }
    std::vector<TimedCase> timed(cases.size());
    std::ranges::transform(cases, timed.begin(), [](const script::Case* test) { return TimedCase{test}; });
    in_parallel(timed, [&](TimedCase& each) {
        each.unsupported = each.test->unsupported_by(profile);
        if (!each.unsupported) {
            simulate(each, models.at(each.test->protocol()), catalogue, parameters);
        }
    });
    return timed;
}

std::vector<TimedCase> longest_first(const std::vector<const script::Case*>& cases, const dut::Profile& profile,
                                     const judge::Catalogue& catalogue)
{
    std::vector<TimedCase> timed = estimate(cases, profile, catalogue);
    std::ranges::sort(timed, {},
                      [](const TimedCase& each) { return std::pair(-each.duration, std::string_view(each.test->id)); });
    return timed;
}

Duration parse_duration(const std::string& text)
{
    constexpr double longest = 1e8;
    const std::map<std::string_view, double> units{{"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
    std::string compact = text;
    std::erase(compact, ' ');
    double seconds = 0;
    for (std::string_view rest = compact; !rest.empty() && seconds >= 0;) {
        double number = 0;
        const auto [end, error] = std::from_chars(rest.begin(), rest.end(), number, std::chars_format::fixed);
        rest = {end, rest.end()};
        const std::string_view unit = rest.substr(0, rest.find_first_of("0123456789"));
        rest.remove_prefix(unit.size());
        seconds = error == std::errc() && number >= 0 && units.contains(unit) ? seconds + number * units.at(unit) : -1;
    }
    if (seconds <= 0 || seconds > longest) {
        throw std::runtime_error(
            fmt::format("'{}' is not a duration; write a number and a unit, as in 90s, 45m, 8h or 1h30m", text));
    }
    return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

} // namespace gracecheck::runner
