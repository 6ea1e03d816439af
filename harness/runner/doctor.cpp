#include "runner/doctor.hpp"

#include "dut/engine.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <ostream>

namespace gracecheck::runner {
namespace {

class Doctor {
public:
    explicit Doctor(std::ostream& out) : out_(out) {}

    /// Shows what `look` finds, or why it fails. Returns whether it succeeded.
    bool examine(std::string_view what, bool needed, const std::function<std::string()>& look)
    {
        try {
            show("ok", what, look());
            return true;
        } catch (const std::runtime_error& error) {
            healthy_ = healthy_ && !needed;
            show(needed ? "problem" : "note", what, error.what());
            return false;
        }
    }

    [[nodiscard]] bool healthy() const { return healthy_; }

private:
    void show(std::string_view label, std::string_view what, const std::string& finding)
    {
        out_ << fmt::format("{:<8}{}: {}\n", label, what, report::printable(finding)) << std::flush;
    }

    std::ostream& out_;
    bool healthy_ = true;
};

std::string look_at_namespaces()
{
    dut::require_namespaces();
    return geteuid() == 0 ? "available as root, with veth links"
                          : "available through a user namespace, with veth links";
}

std::string finding_in(const judge::Judgement& judgement)
{
    const auto broken = std::ranges::find(judgement.checks, judge::Verdict::fail, &judge::Check::verdict);
    return broken != judgement.checks.end()
               ? fmt::format("expected: {}; observed: {}", broken->expected, broken->observed)
               : judgement.reason;
}

/// What a user could test here.
void examine_host(Doctor& doctor)
{
    doctor.examine("namespaces", true, look_at_namespaces);
    doctor.examine("privileges", false, [] {
        if (geteuid() != 0) {
            throw std::runtime_error("not root; container DUTs and attached DUTs need root");
        }
        return "root";
    });
    doctor.examine("container engine", false, [] {
        const dut::Engine engine({});
        engine.call({"ps"});
        return engine.program() + " works";
    });
    for (const auto& [name, text] : dut::built_in_profiles()) {
        doctor.examine(name, false, [&dut = name] { return "version " + open_target(std::string(dut))->version; });
    }
}

} // namespace

int doctor(const std::vector<script::Case>& greetings, const judge::Catalogue& catalogue, const RunOptions& options,
           std::ostream& out)
{
    Doctor doctor(out);
    if (options.dut.empty()) {
        examine_host(doctor);
        return doctor.healthy() ? report::exit_status::ok : report::exit_status::trouble;
    }
    std::unique_ptr<Target> target;
    if (!doctor.examine("DUT", true, [&] {
            target = open_target(options.dut);
            if (target->site) {
                target->site->require_programs();
            }
            return fmt::format("{} {}, {}", target->profile.name, target->version,
                               target->site ? target->site->description() : "simulated");
        })) {
        return report::exit_status::trouble;
    }

    std::vector<const script::Case*> cases;
    for (const script::Case& greeting : greetings) {
        if (!greeting.unsupported_by(target->profile)) {
            cases.push_back(&greeting);
        }
    }
    const report::Report report = run_quietly(cases, catalogue, options, *target);
    // A key may fail by a fault of the DUT's, which is for the cases to judge. So that is only a note.
    for (const script::Case* greeting : cases) {
        const auto result = std::ranges::find(report.cases, greeting->id, &report::CaseResult::id);
        doctor.examine(greeting->title, greeting->needs.claimed.empty(), [&] {
            if (result == report.cases.end()) {
                throw std::runtime_error("interrupted");
            }
            if (result->judgement.verdict != judge::Verdict::pass) {
                const std::filesystem::path evidence = std::filesystem::path(options.out) / "cases" / result->id;
                throw std::runtime_error(fmt::format("{} (see {})", finding_in(result->judgement), evidence.string()));
            }
            return "up";
        });
    }
    return doctor.healthy() && report.not_run.empty() ? report::exit_status::ok : report::exit_status::trouble;
}

} // namespace gracecheck::runner
