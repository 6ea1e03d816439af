// Holds the monitors, as `analyze` runs them, against the captures of the reference router and of its faults.
#include "capture/analysis.hpp"
#include "judge/monitor.hpp"
#include "lab/descriptor.hpp"
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "report/pcapng.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"
#include "tests/cases/passive_exceptions_test.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/mman.h>

#include <random>

namespace gracecheck::testcases {
namespace {

using judge::Record;
using judge::Verdict;
using script::Case;
using Findings = std::map<std::string, std::string>;
using testing::IsEmpty;

/// Nothing if the case does not apply to the router with these switches.
std::optional<judge::Trace> record(const Case& test, const std::vector<std::string>& switches)
{
    static std::map<std::vector<std::string>, dut::Profile> profiles;
    const auto [entry, is_new] = profiles.try_emplace(switches);
    if (is_new) {
        entry->second = reference::Switches(switches).profile();
    }
    if (test.unsupported_by(entry->second)) {
        return std::nullopt;
    }
    reference::Simulation simulation(entry->second, test.protocol());
    script::Lab lab(simulation, simulation, entry->second, test.protocol(), catalogue());
    script::play(test, lab, catalogue());
    return lab.trace();
}

Findings findings_in(const std::vector<judge::monitors::Episode>& episodes)
{
    Findings findings;
    for (const judge::monitors::Episode& episode : episodes) {
        for (const judge::Check& check : episode.judgement.checks) {
            if (check.verdict == Verdict::fail || check.verdict == Verdict::warn) {
                findings[check.requirement.id] = check.observed + " " + testing::PrintToString(check.frames);
            }
        }
    }
    return findings;
}

/// By way of the file that a run leaves.
Findings analyze(const judge::Trace& trace, const capture::Hints& hints = {})
{
    const lab::Descriptor memory(memfd_create("capture", MFD_CLOEXEC));
    memory.write_all(report::to_pcapng(trace, {}));
    capture::File file(fmt::format("/proc/self/fd/{}", memory.get()));
    return findings_in(capture::analyze(file, hints, catalogue()).episodes);
}

/// As from a stranger's capture, which says nothing about itself, and has only some of the frames.
Findings analyze_part(const judge::Trace& trace, const std::function<bool(const Record&)>& is_kept,
                      bool blends_links = false)
{
    judge::monitors::Observer observer({});
    for (const std::string& name : trace.link_names) {
        observer.add_link(name);
    }
    for (const Record& record : trace.records) {
        if (is_kept(record)) {
            observer.see({{record.number, record.time}, blends_links ? 0 : index_of(record.link), &record.frame},
                         record.sender == judge::Sender::tester);
        }
    }
    return findings_in(observer.finish(catalogue()));
}

std::size_t type_of(const Record& record)
{
    const auto* datagram = record.frame.as<wire::OspfDatagram>();
    const auto* pdu = record.frame.as<wire::isis::Pdu>();
    if (datagram != nullptr) {
        return datagram->packet.body.index();
    }
    return pdu != nullptr ? pdu->fixed.index() : 0;
}

void expect_nothing_in_any_part(const judge::Trace& trace, std::mt19937& random)
{
    const auto all = [](const Record&) { return true; };
    EXPECT_THAT(analyze_part(trace, all), IsEmpty());
    EXPECT_THAT(analyze_part(trace, all, true), IsEmpty()) << "with its links blended";
    constexpr int rounds = 12;
    const auto pick = [&](std::size_t count) { return random() % count; };
    for (int round = 0; round < rounds; ++round) {
        const std::size_t first = pick(trace.records.size());
        EXPECT_THAT(analyze_part(trace, [&](const Record& each) { return each.number > first; }), IsEmpty())
            << "after frame " << first;
        // Hellos and probes are most of a capture, and matter least.
        std::size_t lost = pick(trace.records.size());
        for (; round % 2 == 1 && lost + 1 < trace.records.size() && type_of(trace.records[lost]) == 0; ++lost) {
        }
        EXPECT_THAT(analyze_part(trace, [&](const Record& each) { return each.number != lost + 1; }), IsEmpty())
            << "without frame " << lost + 1;
        const std::size_t types = pick(32);
        EXPECT_THAT(analyze_part(trace, [&](const Record& each) { return (types >> type_of(each) & 1U) != 0; }),
                    IsEmpty())
            << "with the types " << types;
    }
    const Record& model = trace.records.at(pick(trace.records.size()));
    EXPECT_THAT(analyze_part(trace, [&](const Record& each) { return each.link == model.link; }), IsEmpty())
        << "on the link of frame " << model.number;
    EXPECT_THAT(analyze_part(trace, [&](const Record& each) { return each.frame.source != model.frame.source; }),
                IsEmpty())
        << "without the sender of frame " << model.number;
    EXPECT_THAT(analyze_part(trace, [](const Record& each) { return each.frame.destination.is_multicast(); }),
                IsEmpty())
        << "without unicast";
}

class Passive : public testing::TestWithParam<wire::Protocol> {
protected:
    static std::vector<const Case*> cases()
    {
        std::vector<const Case*> all;
        for (const Case& test : script::all_cases()) {
            if (test.protocol() == GetParam()) {
                all.push_back(&test);
            }
        }
        return all;
    }

    /// In the newest edition that the case applies to.
    static std::optional<judge::Trace> record_with(const Case& test, const std::string& one_switch)
    {
        for (const std::string_view edition : reference::editions()) {
            if (auto trace = record(test, one_switch.empty() ? std::vector{std::string(edition)}
                                                             : std::vector{std::string(edition), one_switch})) {
                return trace;
            }
        }
        return std::nullopt;
    }

    /// Whether the capture of one of the cases that catch the fault gives a finding under a requirement of this name.
    static bool shows(const reference::Fault& fault, std::string_view name, const capture::Hints& hints)
    {
        const auto is_named = [](std::string_view id, std::string_view as) {
            return id.substr(id.rfind('/') + 1) == as;
        };
        return std::ranges::any_of(cases(), [&](const Case* test) {
            const bool catches = std::ranges::any_of(
                test->requirements, [&](const std::string& id) { return is_named(id, fault.violates); });
            const auto trace = catches ? record_with(*test, fault.name) : std::nullopt;
            return trace && std::ranges::any_of(analyze(*trace, hints),
                                                [&](const auto& each) { return is_named(each.first, name); });
        });
    }
};

TEST_P(Passive, NothingIsFoundInTheCapturesOfALegalRouterNorInAnyPartOfThem)
{
    // Each case meets the plain router or one of its variations.
    std::mt19937 random(8706);
    const std::vector<reference::Variation> variations = reference::variations(GetParam());
    for (const Case* test : cases()) {
        const std::size_t choice = random() % (2 * variations.size());
        const std::string variation(
            choice < variations.size() && variations[choice].edition.empty() ? variations[choice].name : "");
        SCOPED_TRACE(test->id + " " + variation);
        if (const auto trace = record_with(*test, variation)) {
            EXPECT_THAT(analyze(*trace), IsEmpty());
            expect_nothing_in_any_part(*trace, random);
        }
    }
}

TEST_P(Passive, EachFaultThatFramesShowIsNamed)
{
    for (const reference::Fault& fault : reference::faults(GetParam())) {
        const Sight sight = exception_for(fault.name, GetParam()).value_or(Sight{fault.violates});
        if (!sight.named_as.empty()) {
            EXPECT_TRUE(shows(fault, sight.named_as, {.willing_helpers = sight.needs_willing_helpers}))
                << fault.name << ": the router " << fault.description;
        }
    }
}

TEST_P(Passive, NoExceptionIsStale)
{
    for (const reference::Fault& fault : reference::faults(GetParam())) {
        const std::optional<Sight> sight = exception_for(fault.name, GetParam());
        if (!sight) {
            continue;
        }
        if (sight->named_as != fault.violates) {
            // The option can only add findings.
            EXPECT_FALSE(shows(fault, fault.violates, {.willing_helpers = GetParam() != wire::Protocol::isis}))
                << "`analyze` names " << fault.name << ", so change or remove its exception";
        }
        if (sight->needs_willing_helpers) {
            EXPECT_FALSE(shows(fault, sight->named_as, {}))
                << "`analyze` shows " << fault.name << " without --willing-helpers, so change or remove its exception";
        }
    }
}

TEST_P(Passive, NothingCountsAsBrokenInTheCaptureOfASweep)
{
    std::size_t sweeps = 0;
    std::size_t findings_otherwise = 0;
    for (const Case* test : cases()) {
        if (!test->needs.baffles_monitors) {
            continue;
        }
        ++sweeps;
        for (const reference::Fault& fault : reference::faults(GetParam())) {
            auto trace = findings_otherwise == 0 ? record_with(*test, fault.name) : std::nullopt;
            if (trace) {
                EXPECT_THAT(analyze(*trace), IsEmpty()) << test->id << " with " << fault.name;
                trace->assumed.has_mutants = false;
                findings_otherwise += analyze(*trace).size();
            }
        }
    }
    EXPECT_GT(sweeps, 0U);
    EXPECT_GT(findings_otherwise, 0U);
}

TEST(PassiveExceptions, AreFaultsOfTheReferenceRouter)
{
    std::set<std::string> names;
    for (const wire::Protocol protocol : dut::all_protocols) {
        for (const reference::Fault& fault : reference::faults(protocol)) {
            names.insert(fault.name);
        }
    }
    for (const auto& [name, sight] : exceptions()) {
        EXPECT_TRUE(names.contains(name)) << name;
    }
}

INSTANTIATE_TEST_SUITE_P(In, Passive, testing::ValuesIn(dut::all_protocols),
                         [](const auto& each) { return std::string(dut::name_of(each.param)); });

} // namespace
} // namespace gracecheck::testcases
