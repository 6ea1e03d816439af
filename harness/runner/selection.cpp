#include "runner/selection.hpp"

#include "input/pattern.hpp"

namespace gracecheck::runner {

std::vector<std::size_t> select(const std::vector<std::string_view>& ids, const std::vector<std::string>& patterns,
                                const std::vector<std::string>& excluded)
{
    const auto matching_any = [&](const std::vector<std::string>& list) {
        std::set<std::string_view> all;
        for (const std::string& pattern : list) {
            const std::vector<std::string_view> found = input::matching(pattern, ids);
            if (found.empty()) {
                throw std::runtime_error(input::no_match(pattern, ids));
            }
            all.insert(found.begin(), found.end());
        }
        return all;
    };
    const std::set<std::string_view> wanted = matching_any(patterns);
    const std::set<std::string_view> unwanted = matching_any(excluded);
    std::vector<std::size_t> selected;
    for (std::size_t i = 0; i < ids.size(); ++i) {
        if ((patterns.empty() || wanted.contains(ids[i])) && !unwanted.contains(ids[i])) {
            selected.push_back(i);
        }
    }
    if (selected.empty()) {
        throw std::runtime_error("every selected case is excluded");
    }
    return selected;
}

std::vector<const script::Case*> select(const std::vector<script::Case>& cases,
                                        const std::vector<std::string>& patterns,
                                        const std::vector<std::string>& excluded)
{
    std::vector<std::string_view> ids(cases.size());
    std::ranges::transform(cases, ids.begin(), &script::Case::id);
    std::vector<const script::Case*> selected;
    std::string missing;
    for (const std::size_t position : select(ids, patterns, excluded)) {
        const script::Case& test = cases[position];
        const auto asks_for_it = [&](const std::string& pattern) {
            return pattern.find(test.needs.keyword) != std::string::npos &&
                   !input::matching(pattern, {test.id}).empty();
        };
        if (test.needs.keyword.empty() || std::ranges::any_of(patterns, asks_for_it)) {
            selected.push_back(&test);
        } else {
            missing = test.needs.keyword;
        }
    }
    if (selected.empty()) {
        throw std::runtime_error("to select these cases, use a pattern that contains '" + missing + "'");
    }
    return selected;
}

} // namespace gracecheck::runner
