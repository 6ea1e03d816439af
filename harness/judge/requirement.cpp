#include "judge/requirement.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gracecheck::judge {
namespace {

Table::Entry entry_of(const nlohmann::json& json)
{
    Table::Entry entry{json.at("event"), json.at("state"), json.at("action"), json.at("requirements"),
                       json.value("where_applicable", std::vector<std::string>())};
    entry.requirements.insert(entry.requirements.end(), entry.where_applicable.begin(), entry.where_applicable.end());
    return entry;
}

Harm parse_harm(std::string_view name)
{
    const auto* found = std::ranges::find(harm_names, name);
    if (found == harm_names.end()) {
        throw std::invalid_argument(fmt::format("unknown harm '{}'", name));
    }
    return static_cast<Harm>(found - harm_names.begin());
}

} // namespace

std::string_view name_of(Level level)
{
    constexpr std::array<std::string_view, 3> names{"MUST", "SHOULD", "MAY"};
    return names.at(static_cast<std::size_t>(level));
}

Level parse_level(std::string_view name)
{
    for (const Level level : {Level::must, Level::should, Level::may}) {
        if (name_of(level) == name) {
            return level;
        }
    }
    throw std::invalid_argument(fmt::format("unknown requirement level '{}'", name));
}

void Catalogue::add(std::string_view json)
{
    try {
        const auto document = nlohmann::json::parse(json);
        const std::string name = document.at("document");
        auto known = std::ranges::find(documents_, name, &Document::name);
        if (known == documents_.end()) {
            known = documents_.insert(known, {name, document.value("title", "")});
        }
        for (const auto& table : document.value("tables", nlohmann::json::array())) {
            Table& added =
                known->tables.emplace_back(Table{table.at("title"), table.at("protocols"), table.at("states")});
            for (const auto& entry : table.at("entries")) {
                added.entries.push_back(entry_of(entry));
            }
        }
        for (const auto& entry : document.contains("tables") ? nlohmann::json::array() : document.at("requirements")) {
            const auto text = [&](const char* key) { return entry.at(key).get<std::string>(); };
            const std::string id = fmt::format("{}/{}/{}", name, text("section"), text("name"));
            if (std::ranges::find(requirements_, id, &Requirement::id) != requirements_.end()) {
                throw std::invalid_argument(fmt::format("requirement {} is listed twice", id));
            }
            requirements_.push_back({id, parse_level(text("level")), text("text"), entry.value("untestable", "")});
            requirements_.back().presupposes = entry.value("presupposes", std::vector<std::string>());
            requirements_.back().violation = entry.value("violation", "");
            requirements_.back().harm = parse_harm(entry.value("harm", "advertisement"));
            if (entry.contains("cell")) {
                const auto& cell = entry.at("cell");
                requirements_.back().cell = {cell.at("table"), cell.at("event"), cell.at("state")};
            }
        }
    } catch (const nlohmann::json::exception& error) {
        throw std::invalid_argument(fmt::format("faulty requirement catalogue: {}", error.what()));
    }
}

void Catalogue::add_own(const Requirement& requirement)
{
    const std::string name = requirement.id.substr(0, requirement.id.find('/'));
    if (std::ranges::count(documents_, name, &Document::name) == 0) {
        documents_.push_back({name, "Scenario files"});
    }
    const auto known = std::ranges::find(requirements_, requirement.id, &Requirement::id);
    if (known == requirements_.end()) {
        requirements_.push_back(requirement);
    } else if (known->level != requirement.level || known->text != requirement.text) {
        throw std::invalid_argument(
            fmt::format("the requirement {} is declared twice, in different ways", requirement.id));
    }
}

const Requirement& Catalogue::at(std::string_view id) const
{
    const auto found = std::ranges::find(requirements_, id, &Requirement::id);
    if (found == requirements_.end()) {
        throw std::out_of_range(fmt::format("requirement {} is not in the catalogue", id));
    }
    return *found;
}

} // namespace gracecheck::judge
