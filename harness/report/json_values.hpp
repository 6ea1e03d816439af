// Reads single values of report.json, and refuses those of a wrong type.
#pragma once

#include "report/json.hpp"

#include <fmt/core.h>

namespace gracecheck::report {

inline std::string text(const Json& object, const char* key)
{
    return object.at(key).get<std::string>();
}

/// The library would cast any number, which is undefined for one such as 1e300.
template <class Number>
Number whole(const Json& value)
{
    if (std::is_signed_v<Number> ? !value.is_number_integer() : !value.is_number_unsigned()) {
        throw std::invalid_argument(
            fmt::format("the report has {:.40} in place of a whole number", value.dump(-1, ' ', true)));
    }
    return value.get<Number>();
}

/// The enumerator whose name the object has under `key`. `names` are in the order of the enumerators.
template <class Enum, class Names>
Enum named(const Names& names, const Json& object, const char* key)
{
    const auto name = std::ranges::find(names, text(object, key));
    if (name == std::ranges::end(names)) {
        throw std::invalid_argument(fmt::format("unknown {} '{}'", key, text(object, key)));
    }
    return static_cast<Enum>(std::ranges::distance(std::ranges::begin(names), name));
}

} // namespace gracecheck::report
