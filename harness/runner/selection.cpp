#include "runner/selection.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

namespace gracecheck::runner {
namespace {

bool matches(const std::string& pattern, const script::Case& test)
{
    const std::string below = pattern + (pattern.ends_with('/') ? "*" : "/*");
    return fnmatch(pattern.c_str(), test.id.c_str(), 0) == 0 || fnmatch(below.c_str(), test.id.c_str(), 0) == 0;
}

bool matches_any(const std::vector<std::string>& patterns, const script::Case& test)
{
    return std::ranges::any_of(patterns, [&](const std::string& pattern) { return matches(pattern, test); });
}

} // namespace

std::vector<const script::Case*> select(const std::vector<script::Case>& cases,
                                        const std::vector<std::string>& patterns,
                                        const std::vector<std::string>& excluded)
{
    for (const auto* list : {&patterns, &excluded}) {
        for (const std::string& pattern : *list) {
            if (std::ranges::none_of(cases, [&](const script::Case& test) { return matches(pattern, test); })) {
                throw std::runtime_error(
                    fmt::format("no case matches '{}'; 'gracecheck list' shows the cases", pattern));
            }
        }
    }
    std::vector<const script::Case*> selected;
    for (const script::Case& test : cases) {
        if ((patterns.empty() || matches_any(patterns, test)) && !matches_any(excluded, test)) {
            selected.push_back(&test);
        }
    }
    if (selected.empty()) {
        throw std::runtime_error("every selected case is excluded");
    }
    return selected;
}

} // namespace gracecheck::runner
