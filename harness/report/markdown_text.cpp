#include "report/markdown_text.hpp"

#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

namespace gracecheck::report::markdown {
namespace {

constexpr std::size_t max_text_size = 400;
constexpr std::size_t max_block_size = 20'000;

} // namespace

/// In a code span nothing is markup, a link or a mention, but for the span's own end and that of a table's cell.
std::string code(std::string_view text)
{
    std::string span;
    for (const char each : printable(text.substr(0, max_text_size))) {
        span += each == '`' || each == '|' ? fmt::format("\\x{:02x}", each) : std::string(1, each);
    }
    return span.empty() ? "" : fmt::format("`{}{}`", span, text.size() > max_text_size ? "..." : "");
}

std::string prose(const std::string& text)
{
    const auto is_plain = [](char each) {
        return std::isalnum(static_cast<unsigned char>(each)) != 0 ||
               std::string_view(" .,;:'-()").find(each) != std::string_view::npos;
    };
    const bool has_domain = std::ranges::adjacent_find(text, [](char a, char b) {
                                return a == '.' && std::isalpha(static_cast<unsigned char>(b)) != 0;
                            }) != text.end();
    return text.size() <= max_text_size && !has_domain && std::ranges::all_of(text, is_plain) ? text : code(text);
}

std::string block(std::string_view text)
{
    std::string indented = "\n";
    std::istringstream lines{std::string(text.substr(0, max_block_size))};
    for (std::string line; std::getline(lines, line);) {
        std::ranges::replace(line, '\t', ' ');
        indented += "    " + printable(line) + "\n";
    }
    return indented + (text.size() > max_block_size ? "    ...\n" : "");
}

} // namespace gracecheck::report::markdown
