#include "runner/selection.hpp"

#include "input/pattern.hpp"

namespace gracecheck::runner {

std::vector<const script::Case*> select(const std::vector<script::Case>& cases,
                                        const std::vector<std::string>& patterns,
                                        const std::vector<std::string>& excluded)
{
    std::vector<std::string_view> ids(cases.size());
    std::ranges::transform(cases, ids.begin(), &script::Case::id);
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
    std::vector<const script::Case*> selected;
    for (const script::Case& test : cases) {
        if ((patterns.empty() || wanted.contains(test.id)) && !unwanted.contains(test.id)) {
            selected.push_back(&test);
        }
    }
    if (selected.empty()) {
        throw std::runtime_error("every selected case is excluded");
    }
    return selected;
}

} // namespace gracecheck::runner
