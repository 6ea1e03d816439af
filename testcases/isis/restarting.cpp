#include "testcases/isis/restarting.hpp"

#include <fmt/core.h>

#include <cmath>

namespace gracecheck::testcases::isis {
namespace {

Options for_helpers(Options options)
{
    options.capable = true;
    return options;
}

const dut::Timers& timers_of(const dut::Profile& profile)
{
    return profile.protocols.at(wire::Protocol::isis).timers;
}

} // namespace

Needs able_to(Phase phase)
{
    const auto long_t2 = [](const dut::Profile& profile) {
        const dut::Timers& timers = timers_of(profile);
        const Timing timing(timers, profile.tolerance);
        const Duration needed = std::max<Duration>((timers.t1_expirations + 3) * timing.retry,
                                                   timing.election + timing.synchronization + timing.reaction);
        return timers.t2 >= needed ? std::nullopt
                                   : std::optional(fmt::format("the case needs a T2 of at least {:.0f} s",
                                                               std::ceil(in_seconds(needed))));
    };
    return needs(phase == Phase::restarting ? "restarter" : "starter") + Needs{.conditions = {long_t2}};
}

Needs retries()
{
    return {.conditions = {[](const dut::Profile& profile) {
                const bool enough =
                    timers_of(profile).t1_expirations >= 5 && timers_of(profile).t1 >= 2 * profile.tolerance;
                return enough ? std::nullopt
                              : std::optional<std::string>(
                                    "the case needs five expirations of a T1 of at least twice the tolerance");
            }}};
}

Needs starts_with_requests()
{
    return since_rfc3847() + Needs{.conditions = {[](const dut::Profile& profile) {
                                       return timers_of(profile).t1_expirations > 1
                                                  ? std::nullopt
                                                  : std::optional<std::string>("the case needs two expirations of T1");
                                   }}};
}

Restarting::Restarting(Lab& lab, const Network& network, Phase phase, Options options)
    : Scene(lab, network, for_helpers(std::move(options))), phase_(phase)
{
    converge();
    settle();
    for (Peer* helper : {&neighbor(), &witness()}) {
        helper->keep_adjacencies(true);
        helper->help.remaining_time = 2 * lab.timers().t2; // So that T3 expires only where a case wants it to.
    }
}

const Record& Restarting::begin()
{
    began_ = lab().now();
    const Record& first =
        lab().restart_dut(phase_ == Phase::restarting ? "restart" : "reboot", any_hello(circuits().front()));
    earlier_ = std::make_unique<EarlierLsps>(lab().trace(), lab().before_launch(), dut_id);
    if (is(Edition::draft_01)) {
        // The draft has normal hellos wait for the end of T3.
        lab().excuse_silence(lab().now() + lab().timers().t2 + timing().tolerance);
    }
    return first;
}

void Restarting::withhold(Peer& helper, SystemId system, Levels at, std::uint16_t lifetime) const
{
    helper.help.withheld.insert(LspId{{system}});
    for (const Level level : levels()) {
        if (includes(at, level)) {
            helper.flood(remote_lsp(level, system, 1, lifetime));
        }
    }
}

void Restarting::block(Levels at)
{
    withhold(neighbor(), missing, at);
    withhold(witness(), missing, at);
}

const Record& Restarting::release(SystemId system)
{
    for (Peer* helper : {&neighbor(), &witness()}) {
        helper->help.withheld.erase(LspId{{system}});
        helper->synchronize();
    }
    // The DUT may pass it on to one helper before that has sent it.
    return lab().next_sent({"the withheld LSP",
                            [&](const Record& record) {
                                const auto* sent = record.frame.isis<wire::isis::Lsp>();
                                return sent != nullptr && sent->entry.id == LspId{{system}};
                            }},
                           timing().tolerance);
}

const Record& Restarting::send_csnps(Levels at)
{
    neighbor().help.csnp_levels = at;
    neighbor().synchronize();
    return lab().next_sent(any_csnp(circuits().front()), timing().tolerance);
}

const Record& Restarting::send_ra()
{
    neighbor().help.acknowledges = true;
    neighbor().acknowledge();
    return lab().next_sent(hello_with(circuits().front(), {.ra = true}), timing().tolerance);
}

bool Restarting::expect_first_hellos(std::string_view requirement, const Flags& flags)
{
    std::vector<Circuit> all = circuits();
    all.push_back({witness_link, levels().front()});
    return std::ranges::all_of(all, [&](const Circuit& circuit) {
        const Record& first = lab().require_dut(any_hello(circuit), lab().before_launch(), timing().next_hello);
        const judge::Pattern wanted = hello_with(circuit, flags);
        return lab()
            .check(requirement, lab().before_launch())
            .finds(first, "the first hello on the link is " + wanted.description,
                   {wanted.matches(first), describe_hello(first)});
    });
}

judge::Pattern Restarting::request(const Circuit& circuit) const
{
    return hello_with(circuit, phase_ == Phase::starting && !is(Edition::draft_01) ? Flags{.rr = true, .sa = true}
                                                                                   : Flags{.rr = true});
}

const Record& Restarting::first_request(const Record& first_hello)
{
    const judge::Pattern pattern = request(circuits().front());
    // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): a record lives in the trace.
    return pattern.matches(first_hello) ? first_hello
                                        : lab().require_dut(pattern, first_hello, timing().election + timing().retry);
}

bool Restarting::expect_retries(std::string_view requirement, const Record& stimulus, const Circuit& circuit, int times)
{
    const Record* last = &stimulus;
    for (; times > 0; --times) {
        // An RR that comes sooner may have been under way already.
        const Time earliest = last->time + timing().tolerance;
        if (!lab().check(requirement, *last).from(earliest).within(timing().retry).dut_sends(request(circuit))) {
            return false;
        }
        const judge::Pattern pattern = request(circuit);
        last = &lab().require_dut(
            {pattern.description, [&](const Record& each) { return each.time >= earliest && pattern.matches(each); }},
            *last, 0s);
    }
    return true;
}

bool Restarting::expect_cancelled(std::string_view requirement, const Record& stimulus, const Circuit& circuit,
                                  Time since)
{
    const Time from = since + timing().tolerance;
    if (!lab()
             .check(requirement, stimulus)
             .from(from)
             .within(timing().retry)
             .dut_never_sends(hello_with(circuit, {.rr = true}))) {
        return false;
    }
    return is(Edition::draft_01) ||
           lab()
               .check(requirement, stimulus)
               .from(from)
               .within(timing().next_hello)
               .dut_sends(hello_with(circuit, {.rr = false, .ra = false, .sa = phase_ == Phase::starting}));
}

bool Restarting::expect_no_lsps(std::string_view requirement, const Record& stimulus, Time end)
{
    // The draft lets pseudonode LSPs out.
    return std::ranges::all_of(levels(), [&](Level level) {
        return lab()
            .check(requirement, stimulus)
            .until(end)
            .dut_never_sends(earlier().new_version(level, !is(Edition::draft_01)));
    });
}

bool Restarting::expect_lsps(std::string_view requirement, const Record& stimulus, Time end)
{
    return std::ranges::all_of(levels(), [&](Level level) {
        return lab().check(requirement, stimulus).until(end).dut_sends(earlier().new_version(level, false));
    });
}

} // namespace gracecheck::testcases::isis
