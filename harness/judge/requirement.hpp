// The catalogue of requirements and state tables that checks refer to.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gracecheck::judge {

/// The ids of the cases and requirements in scenario files begin with this.
inline constexpr std::string_view user_prefix = "user/";

constexpr std::string_view without_user_prefix(std::string_view id)
{
    return id.substr(id.starts_with(user_prefix) ? user_prefix.size() : 0);
}

enum class Level : std::uint8_t { must, should, may };

std::string_view name_of(Level level);
/// Throws std::invalid_argument for any other text than `name_of` gives.
Level parse_level(std::string_view name);

/// What a violation costs, the worst first.
enum class Harm : std::uint8_t { crash, traffic, not_graceful, advertisement, form };
/// Their names in the catalogue and in report.json, in the same order.
inline constexpr std::array<std::string_view, 5> harm_names{"crash", "traffic", "not-graceful", "advertisement",
                                                            "form"};

constexpr std::string_view name_of(Harm harm)
{
    return harm_names.at(static_cast<std::size_t>(harm));
}

/// A cell of one of a specification's state tables.
struct Cell {
    std::string table;
    std::string event;
    std::string state;
};

struct Requirement {
    std::string id; ///< document/section/name
    Level level = Level::must;
    std::string text;
    std::string untestable; ///< Why the wire cannot show it, if it cannot.
    std::optional<Cell> cell;
    /// A router that has violated one of these requirements cannot be judged on this requirement.
    std::vector<std::string> presupposes;
    /// What a router does that violates the requirement: "The router refuses a grace-LSA that ...".
    std::string violation;
    /// The harm of a violation, unless a case measures a greater harm.
    Harm harm = Harm::advertisement;
};

/// A state machine, drawn as events against states.
struct Table {
    struct Entry {
        std::string event;
        std::string state;
        std::string action;
        std::vector<std::string> requirements;
        /// Those of `requirements` that only some versions, editions or features have. The cell can pass without them.
        std::vector<std::string> where_applicable;
    };

    std::string title;
    std::vector<std::string> protocols;
    std::vector<std::string> states;
    std::vector<Entry> entries; ///< In the order of the rows.
};

struct Document {
    std::string name; ///< The first part of its requirements' ids.
    std::string title;
    std::vector<Table> tables;
};

class Catalogue {
public:
    /// Adds the requirements of one document, from its JSON text. Throws std::invalid_argument if that is faulty.
    void add(std::string_view json);
    /// Adds a requirement of a scenario file. Throws std::invalid_argument if a different requirement has that id.
    void add_own(const Requirement& requirement);

    /// Throws std::out_of_range for an unknown id.
    [[nodiscard]] const Requirement& at(std::string_view id) const;
    [[nodiscard]] const std::vector<Requirement>& all() const { return requirements_; }
    [[nodiscard]] const std::vector<Document>& documents() const { return documents_; }

private:
    std::vector<Document> documents_;
    std::vector<Requirement> requirements_;
};

} // namespace gracecheck::judge
