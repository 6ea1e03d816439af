// Finds a name in a Mustache template that would silently render as nothing.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace gracecheck::dut {

struct TemplateNames {
    enum class Kind : std::uint8_t { value, flag, list };
    using Kinds = std::map<std::string, Kind>;

    Kinds top;
    std::map<std::string, Kinds> sections; ///< The further names inside each list of objects.

    /// The template must have valid syntax.
    [[nodiscard]] std::optional<std::string> first_misuse_in(const std::string& text_template) const;
};

/// Whether a tag of the template has this name.
bool uses_name(std::string_view text_template, std::string_view name);

} // namespace gracecheck::dut
