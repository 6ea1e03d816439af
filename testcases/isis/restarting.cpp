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

/// How a helper is set to differ from a correct helper, to follow "answer". Empty if there is no difference.
std::string departures(const speaker::isis::Help& help, Seconds usual_time, bool is_draft)
{
    if (!help.capable) {
        return "as a router without restart signaling";
    }
    std::vector<std::string> parts;
    const auto note = [&](bool applies, std::string part) {
        if (applies) {
            parts.push_back(std::move(part));
        }
    };
    note(!help.acknowledges, "no RA");
    note(help.addressee.has_value(), "an RA that names another router");
    note(!help.names_addressee && !is_draft, "an RA that has no Restarting Neighbor System ID");
    note(!help.echoes_circuit_id, "a wrong circuit ID for the DUT");
    note(help.csnp_levels != Levels::both,
         help.csnp_levels == Levels::none ? "no CSNPs" : "CSNPs for " + in_prose(help.csnp_levels) + " only");
    note(!help.completes_csnps, "CSNPs that do not cover the whole LSP ID range");
    note(help.remaining_time != usual_time,
         "an RA whose Remaining Time is only " + in_prose(help.remaining_time.value_or(0s)));
    return parts.empty() ? "" : "with " + in_prose(parts);
}

std::string withheld_lsp(SystemId system, Levels at, std::uint16_t lifetime)
{
    constexpr std::uint16_t max_age = 1200;
    return fmt::format("{} {}LSP{}", system == Restarting::missing ? "one" : "another",
                       at == Levels::both ? "" : in_prose(at) + " ",
                       lifetime == max_age ? "" : fmt::format(" with a lifetime of {} s", lifetime));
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
                              : std::optional<std::string>("the case needs a T1 that is at least twice the tolerance "
                                                           "and may expire at least five times");
            }}};
}

Needs starts_with_requests()
{
    return since_rfc3847() +
           Needs{.conditions = {[](const dut::Profile& profile) {
                     return timers_of(profile).t1_expirations > 1
                                ? std::nullopt
                                : std::optional<std::string>("the case needs a T1 that may expire at least twice");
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
    for (const Peer* helper : {&neighbor(), &witness()}) {
        if (const std::string how = departures(helper->help, 2 * lab().timers().t2, is(Edition::draft_01));
            !how.empty()) {
            step(*helper, "is set to answer the DUT " + how);
        }
    }
    began_ = lab().now();
    const Record& first =
        lab().restart_dut(phase_ == Phase::restarting ? "restart" : "reboot", any_hello(circuits().front()));
    earlier_ = std::make_unique<EarlierLsps>(lab().trace(), lab().before_launch(), dut_id);
    if (is(Edition::draft_01)) {
        // Under the draft, normal hellos wait until T3 ends.
        lab().excuse_silence(lab().now() + lab().timers().t2 + timing().tolerance);
    }
    return first;
}

void Restarting::withhold(Peer& helper, SystemId system, Levels at, std::uint16_t lifetime) const
{
    step(helper, "is set to list " + withheld_lsp(system, at, lifetime) + " in its CSNPs and to withhold that LSP");
    hold_back(helper, system, at, lifetime);
}

void Restarting::hold_back(Peer& helper, SystemId system, Levels at, std::uint16_t lifetime) const
{
    helper.help.withheld.insert(LspId{{system}});
    for (const Level level : levels()) {
        if (includes(at, level)) {
            helper.flood(remote_lsp(level, system, 1, lifetime));
        }
    }
}

void Restarting::block(Levels at, std::uint16_t lifetime)
{
    lab().step("The neighbor and the witness are set to list " + withheld_lsp(missing, at, lifetime) +
               " in their CSNPs and to withhold that LSP.");
    hold_back(neighbor(), missing, at, lifetime);
    hold_back(witness(), missing, at, lifetime);
}

const Record& Restarting::release(SystemId system)
{
    for (Peer* helper : {&neighbor(), &witness()}) {
        helper->help.withheld.erase(LspId{{system}});
        helper->synchronize();
    }
    // The DUT may flood the LSP to one helper before that helper has sent its own copy.
    const Record& first = lab().next_sent({"the withheld LSP",
                                           [&](const Record& record) {
                                               const auto* sent = record.frame.isis<wire::isis::Lsp>();
                                               return sent != nullptr && sent->entry.id == LspId{{system}};
                                           }},
                                          timing().tolerance);
    lab().step(witness().help.withheld.empty() ? "The tester sends the withheld LSP."
                                               : "The tester sends the first of the withheld LSPs.",
               first);
    return first;
}

void Restarting::send_witness_csnps()
{
    step(witness(), "sends a complete set of CSNPs");
    witness().help.csnp_levels = Levels::both;
    witness().synchronize();
}

const Record& Restarting::send_csnps(Levels at)
{
    neighbor().help.csnp_levels = at;
    neighbor().synchronize();
    const Record& csnp = lab().next_sent(any_csnp(circuits().front()), timing().tolerance);
    lab().step(says(neighbor(), "sends a complete set of CSNPs"), csnp);
    return csnp;
}

const Record& Restarting::send_ra(const std::string& kind)
{
    neighbor().help.acknowledges = true;
    neighbor().acknowledge();
    const Record& ra = lab().next_sent(hello_with(circuits().front(), {.ra = true}), timing().tolerance);
    lab().step(says(neighbor(), "sends " + kind), ra);
    return ra;
}

bool Restarting::expect_first_hellos(std::string_view requirement, const Flags& flags)
{
    std::vector<Circuit> all = circuits();
    all.push_back({witness_link, levels().front()});
    return std::ranges::all_of(all, [&](const Circuit& circuit) {
        const Record& first = lab().require_dut(any_hello(circuit), lab().before_launch(), timing().next_hello);
        return expect_rule(lab().check(requirement, lab().before_launch()), first,
                           sets_flags(restart_of(first), flags, "its first hello on each circuit"));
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
    // The draft allows pseudonode LSPs during the restart.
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
