#include "judge/requirement.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gracecheck::judge {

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
        for (const auto& entry : document.at("requirements")) {
            const auto text = [&](const char* key) { return entry.at(key).get<std::string>(); };
            const std::string id =
                fmt::format("{}/{}/{}", document.at("document").get<std::string>(), text("section"), text("name"));
            if (std::ranges::find(requirements_, id, &Requirement::id) != requirements_.end()) {
                throw std::invalid_argument(fmt::format("requirement {} is listed twice", id));
            }
            requirements_.push_back({id, parse_level(text("level")), text("text"), entry.value("untestable", "")});
            if (entry.contains("cell")) {
                const auto& cell = entry.at("cell");
                requirements_.back().cell = {cell.at("table"), cell.at("event"), cell.at("state")};
            }
        }
    } catch (const nlohmann::json::exception& error) {
        throw std::invalid_argument(fmt::format("faulty requirement catalogue: {}", error.what()));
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
