// The input is a baseline.
#include "report/baseline.hpp"

#include "fuzz/target.hpp"
#include "input/document.hpp"

#include <nlohmann/json.hpp>

#include <tuple>

namespace gracecheck::fuzz {
namespace {

using judge::Verdict;
using report::Baseline;

/// The cases and requirements that the seeds name, and a run in which those cases have every verdict.
class World {
public:
    World()
    {
        for (const auto& [name, text] : published_baselines()) {
            const input::Json document = input::parse_json(text);
            const input::Field root(document);
            add(root.texts_of("unsupported"), "");
            for (const input::Field& known : root.items_of("known")) {
                add(known["cases"].texts(), *requirements_.insert(known["requirement"].text()).first);
            }
        }
        names.requirements.assign(requirements_.begin(), requirements_.end());
        for (const auto& [id, requirement] : cases_) {
            names.cases.emplace_back(id);
            // Each result costs time in every execution, and a baseline has to keep the cases that a run lacks.
            if (names.cases.size() % 4 == 0) {
                add_result(id, requirement.empty() ? *requirements_.begin() : requirement);
            }
        }
    }

    Baseline::Names names;
    report::Report run{.dut_name = "router", .dut_version = "1"};

private:
    void add(const std::vector<std::string>& patterns, const std::string& requirement)
    {
        for (std::string id : patterns) {
            std::ranges::replace(id, '*', 'x'); // No id has a wildcard.
            cases_[id] = requirement;
        }
    }

    void add_result(const std::string& id, const std::string& requirement)
    {
        const Verdict verdict = judge::all_verdicts.at(run.cases.size() % judge::all_verdicts.size());
        run.cases.push_back({.id = id, .judgement = {verdict, "reason", {{{requirement}, verdict}}}});
    }

    std::set<std::string> requirements_;
    std::map<std::string, std::string> cases_;
};

void test(std::string_view text)
{
    static const World world;
    std::optional<Baseline> baseline;
    try {
        baseline.emplace(world.names, text);
    } catch (const std::runtime_error&) {
        return;
    }
    for (const report::CaseResult& result : world.run.cases) {
        std::ignore = baseline->compare(result);
    }
    std::ignore = baseline->text();
    baseline->update(world.run);
    Baseline reread(world.names, baseline->text());
    require(!reread.update(world.run), "an updated baseline matches its run when it is read back");
}

} // namespace
} // namespace gracecheck::fuzz

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    gracecheck::fuzz::test(gracecheck::fuzz::as_text({data, size}));
    return 0;
}
