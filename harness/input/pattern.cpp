#include "input/pattern.hpp"

#include "input/text.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <set>

namespace gracecheck::input {
namespace {

constexpr const char* wildcards = "*?[\\";

/// Each run of whole parts of an id, with the pattern's own wildcards at either end.
std::set<std::string> candidates_for(const std::string& pattern, const std::vector<std::string_view>& ids)
{
    const bool open_start = pattern.starts_with('*');
    const std::string tail = pattern.ends_with("/*") ? "/*" : "";
    std::set<std::string> candidates;
    for (const std::string_view id : ids) {
        std::vector<std::size_t> ends;
        for (std::size_t slash = id.find('/'); slash != std::string_view::npos; slash = id.find('/', slash + 1)) {
            ends.push_back(slash);
        }
        ends.push_back(id.size());
        for (const std::size_t end : ends) {
            const std::string after = end < id.size() ? tail : "";
            candidates.insert(std::string(id.substr(0, end)) + after);
            for (const std::size_t begin : ends) {
                if (begin < end && (open_start || pattern.find('/') == std::string::npos)) {
                    candidates.insert("*" + std::string(id.substr(begin, end - begin)) + after);
                }
            }
        }
    }
    return candidates;
}

} // namespace

std::vector<std::string_view> matching(const std::string& pattern, const std::vector<std::string_view>& ids)
{
    const std::string below = pattern + (pattern.ends_with('/') ? "*" : "/*");
    const std::string plain_start = pattern.substr(0, pattern.find_first_of(wildcards));
    std::vector<std::string_view> found;
    std::ranges::copy_if(ids, std::back_inserter(found), [&](std::string_view id) {
        return id.starts_with(plain_start) && (fnmatch(pattern.c_str(), std::string(id).c_str(), 0) == 0 ||
                                               fnmatch(below.c_str(), std::string(id).c_str(), 0) == 0);
    });
    return found;
}

std::string no_match(const std::string& pattern, const std::vector<std::string_view>& ids)
{
    const std::set<std::string> candidates = candidates_for(pattern, ids);
    return fmt::format("no case matches '{}'{} 'gracecheck list' shows the cases", pattern,
                       suggestion(pattern, {candidates.begin(), candidates.end()}));
}

} // namespace gracecheck::input
