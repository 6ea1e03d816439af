// The input is a report.json. No file that it names is opened.
#include "fuzz/target.hpp"
#include "report/markdown.hpp"
#include "report/page.hpp"
#include "report/statement.hpp"

#include <tuple>

namespace gracecheck::fuzz {
namespace {

using report::Report;

/// Another run of the same cases, so that there is something to compare.
Report with_results_moved(Report run)
{
    for (std::size_t i = 1; i < run.cases.size(); ++i) {
        std::swap(run.cases[i - 1].id, run.cases[i].id);
    }
    if (!run.cases.empty()) {
        run.cases.pop_back();
    }
    return run;
}

void test(std::string_view text)
{
    Report run;
    try {
        run = report::report_from_json(text);
    } catch (const std::runtime_error&) {
        return;
    }
    std::ignore =
        std::tuple(to_junit(run), to_markdown(run), to_html(run), to_blank_statement(run), exit_status_of(run));
    const std::vector<Report> runs{report::report_from_json(to_json(run)), with_results_moved(run)};
    require(runs.front().cases.size() == run.cases.size(), "a report keeps its cases when it is read back");
    const report::SideBySide comparison(runs);
    std::ignore = std::tuple(to_markdown(comparison), to_html(comparison, {"first", "second"}));
}

} // namespace
} // namespace gracecheck::fuzz

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    gracecheck::fuzz::test(gracecheck::fuzz::as_text({data, size}));
    return 0;
}
