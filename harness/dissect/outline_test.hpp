// Test helper that prints selected fields of a dissected frame as "name: value" lines.
#pragma once

#include "dissect/dissect.hpp"
#include "dissect/words.hpp"

namespace gracecheck::dissect {

/// Each as "name: value".
inline Words outline(const std::vector<Field>& fields, const std::vector<Path>& paths)
{
    Words lines;
    for (const Path& path : paths) {
        const Field* field = &fields.at(path.at(0));
        for (const std::size_t position : std::span(path).subspan(1)) {
            field = &field->parts.at(position);
        }
        lines.push_back(field->name + ": " + field->value);
    }
    return lines;
}

} // namespace gracecheck::dissect
