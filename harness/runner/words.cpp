#include "runner/words.hpp"

#include <algorithm>

namespace gracecheck::runner {

std::string shell_word(const std::string& word)
{
    if (!word.empty() && std::ranges::all_of(word, [](unsigned char c) {
            return std::isalnum(c) != 0 ||
                   std::string_view("_-./+:").find(static_cast<char>(c)) != std::string_view::npos;
        })) {
        return word;
    }
    std::string quoted = "'";
    for (const char c : word) {
        quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
    }
    return quoted + "'";
}

std::string unique_slug(std::string_view name, std::set<std::string>& taken)
{
    constexpr std::size_t max_size = 80;
    std::string slug;
    for (const char c : name.substr(0, max_size)) {
        if (std::isalnum(static_cast<unsigned char>(c)) != 0 || (!slug.empty() && (c == '.' || c == '_'))) {
            slug += c;
        } else if (!slug.empty() && slug.back() != '-') {
            slug += '-';
        }
    }
    slug.erase(slug.find_last_not_of('-') + 1);
    slug = slug.empty() ? "unnamed" : slug;
    std::string unique = slug;
    for (int number = 2; !taken.insert(unique).second; ++number) {
        unique = slug + "-" + std::to_string(number);
    }
    return unique;
}

} // namespace gracecheck::runner
