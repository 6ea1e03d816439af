#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gracecheck::judge {

enum class Level : std::uint8_t { must, should, may };

std::string_view name_of(Level level);
/// Throws std::invalid_argument for any other text than `name_of` gives.
Level parse_level(std::string_view name);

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
};

class Catalogue {
public:
    /// Adds the requirements of one document, from its JSON text. Throws std::invalid_argument if that is faulty.
    void add(std::string_view json);

    /// Throws std::out_of_range for an unknown id.
    [[nodiscard]] const Requirement& at(std::string_view id) const;
    [[nodiscard]] const std::vector<Requirement>& all() const { return requirements_; }

private:
    std::vector<Requirement> requirements_;
};

} // namespace gracecheck::judge
