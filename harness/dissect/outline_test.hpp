// Lets a test name decoded fields, and shows them as lines of text.
#pragma once

#include "dissect/dissect.hpp"
#include "dissect/words.hpp"

namespace gracecheck::dissect {

inline std::string line_of(const Field& field)
{
    return field.name + ": " + field.value;
}

inline const Field& field_at(const std::vector<Field>& fields, const Path& path)
{
    const Field* field = &fields.at(path.at(0));
    for (const std::size_t position : std::span(path).subspan(1)) {
        field = &field->parts.at(position);
    }
    return *field;
}

/// Each as "name: value".
inline Words outline(const std::vector<Field>& fields, const std::vector<Path>& paths)
{
    Words lines;
    for (const Path& path : paths) {
        lines.push_back(line_of(field_at(fields, path)));
    }
    return lines;
}

/// The fields at every depth, in the order of reading.
inline std::vector<const Field*> flattened(const std::vector<Field>& fields)
{
    std::vector<const Field*> all;
    std::vector<const Field*> pending;
    const auto push = [&](const std::vector<Field>& parts) {
        for (std::size_t i = parts.size(); i-- > 0;) {
            pending.push_back(&parts[i]);
        }
    };
    for (push(fields); !pending.empty();) {
        all.push_back(pending.back());
        pending.pop_back();
        push(all.back()->parts);
    }
    return all;
}

} // namespace gracecheck::dissect
