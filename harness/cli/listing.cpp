#include "cli/listing.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gracecheck::cli {
namespace {

using Json = nlohmann::ordered_json;

std::vector<std::string> cases_of(const judge::Requirement& requirement, const std::vector<script::Case>& cases)
{
    std::vector<std::string> ids;
    for (const script::Case& test : cases) {
        if (std::ranges::count(test.requirements, requirement.id) > 0) {
            ids.push_back(test.id);
        }
    }
    return ids;
}

struct Tally {
    int covered = 0;
    int untestable = 0;
    int open = 0;
};

} // namespace

std::string list_text(const std::vector<const script::Case*>& cases)
{
    std::size_t width = 0;
    for (const script::Case* test : cases) {
        width = std::max(width, test->id.size());
    }
    std::string text;
    for (const script::Case* test : cases) {
        text += fmt::format("{:<{}}  {}\n", test->id, width, test->title);
    }
    return text;
}

std::string list_json(const std::vector<const script::Case*>& cases)
{
    Json list = Json::array();
    for (const script::Case* test : cases) {
        list.push_back({{"id", test->id}, {"title", test->title}, {"requirements", test->requirements}});
    }
    return list.dump(2) + "\n";
}

std::string coverage_text(const judge::Catalogue& catalogue, const std::vector<script::Case>& cases)
{
    std::size_t width = 0;
    for (const judge::Requirement& requirement : catalogue.all()) {
        width = std::max(width, requirement.id.size());
    }
    std::string text;
    std::map<std::string, Tally> tallies;
    Tally cells;
    for (const judge::Requirement& requirement : catalogue.all()) {
        Tally& tally = tallies[requirement.id.substr(0, requirement.id.find('/'))];
        std::string status = "no case";
        if (const std::size_t count = cases_of(requirement, cases).size(); count > 0) {
            status = fmt::format("{} {}", count, count == 1 ? "case" : "cases");
            ++tally.covered;
        } else if (!requirement.untestable.empty()) {
            status = "untestable: " + requirement.untestable;
            ++tally.untestable;
        } else {
            ++tally.open;
        }
        if (const std::optional<judge::Cell>& cell = requirement.cell) {
            ++(cases_of(requirement, cases).empty() ? cells.open : cells.covered);
            status += fmt::format(" [{} router, {}: {}]", cell->table, cell->state, cell->event);
        }
        text += fmt::format("{:<{}}  {:<6}  {}\n", requirement.id, width, name_of(requirement.level), status);
    }
    text += "\n";
    for (const auto& [document, tally] : tallies) {
        text += fmt::format("{}: {} with cases, {} untestable, {} with no case\n", document, tally.covered,
                            tally.untestable, tally.open);
    }
    return text + fmt::format("state-table cells: {} of {} with cases\n", cells.covered, cells.covered + cells.open);
}

std::string coverage_json(const judge::Catalogue& catalogue, const std::vector<script::Case>& cases)
{
    Json list = Json::array();
    for (const judge::Requirement& requirement : catalogue.all()) {
        Json entry{{"id", requirement.id},
                   {"level", name_of(requirement.level)},
                   {"statement", requirement.text},
                   {"cases", cases_of(requirement, cases)}};
        if (const std::optional<judge::Cell>& cell = requirement.cell) {
            entry["cell"] = {{"table", cell->table}, {"event", cell->event}, {"state", cell->state}};
        }
        if (!requirement.untestable.empty()) {
            entry["untestable"] = requirement.untestable;
        }
        list.push_back(std::move(entry));
    }
    return list.dump(2) + "\n";
}

} // namespace gracecheck::cli
