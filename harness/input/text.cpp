#include "input/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <memory>
#include <numeric>

namespace gracecheck::input {
namespace {

constexpr std::string_view utf8_mark = "\xef\xbb\xbf";
constexpr std::size_t max_name_size = 256;

std::string from_utf16(std::string content, const char* encoding)
{
    const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", encoding), iconv_close);
    std::string text(2 * content.size(), '\0');
    char* in = content.data();
    char* out = text.data();
    std::size_t unread = content.size();
    std::size_t room = text.size();
    if (iconv(converter.get(), &in, &unread, &out, &room) == static_cast<std::size_t>(-1)) {
        throw std::runtime_error(
            fmt::format("line {}: invalid UTF-16; save the file as UTF-8", 1 + std::ranges::count(text, '\n')));
    }
    text.resize(text.size() - room);
    return text;
}

/// Levenshtein's, without regard to case.
std::size_t distance(std::string_view a, std::string_view b)
{
    const auto lower = [](unsigned char c) { return std::tolower(c); };
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replaced = diagonal + (lower(letter) == lower(b[j - 1]) ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

} // namespace

std::string read_file(const std::filesystem::path& path, std::size_t limit_in_mebibytes)
{
    std::ifstream file(path, std::ios::binary);
    std::string content;
    for (std::array<char, 1U << 16U> block{}; file;) {
        file.read(block.data(), block.size());
        content.append(block.data(), file.gcount());
        if (content.size() > limit_in_mebibytes * mebibyte) {
            throw std::runtime_error(fmt::format("the file is larger than {} MiB", limit_in_mebibytes));
        }
    }
    if (!file.is_open() || file.bad()) {
        throw std::system_error(errno, std::generic_category(), "cannot read the file");
    }
    return content;
}

std::string to_utf8(std::string_view content)
{
    // Without a mark, the zero half of the first character gives UTF-16 away: these files begin with an ASCII one.
    std::string text(content);
    if (content.starts_with("\xff\xfe") || (content.size() > 1 && content[1] == '\0')) {
        text = from_utf16(text, "UTF-16LE");
    } else if (content.starts_with("\xfe\xff") || content.starts_with('\0')) {
        text = from_utf16(text, "UTF-16BE");
    }
    if (text.find('\0') != std::string::npos) {
        throw std::runtime_error("the file is neither UTF-8 nor UTF-16 text; save it as UTF-8");
    }
    return text.starts_with(utf8_mark) ? text.substr(utf8_mark.size()) : text;
}

std::string suggestion(std::string_view name, const std::vector<std::string_view>& known)
{
    std::vector<std::size_t> distances(known.size());
    std::ranges::transform(known, distances.begin(),
                           [&](std::string_view each) { return distance(name.substr(0, max_name_size), each); });
    return known.empty()
               ? ""
               : fmt::format("; did you mean '{}'?", known[std::ranges::min_element(distances) - distances.begin()]);
}

} // namespace gracecheck::input
