#include "dut/redaction.hpp"

#include "dut/profile.hpp"

#include <algorithm>
#include <sstream>

namespace gracecheck::dut {
namespace {

/// Shorter words after the keyword are mostly the kind of key, such as "7" or "md5".
constexpr std::size_t min_guessed_size = 4;

bool announces_secret(std::string_view word)
{
    return std::ranges::any_of(
        std::array{"password", "secret", "key-string", "authentication-key", "message-digest-key"},
        [&](std::string_view keyword) { return word.ends_with(keyword); });
}

std::vector<std::string> plain_secrets_in(const std::string& text_template)
{
    std::vector<std::string> secrets;
    std::istringstream lines(text_template);
    for (std::string line; std::getline(lines, line);) {
        // What a case fills in is struck out by its value. After a tag come options, which are no secret.
        for (std::size_t tag = line.find("{{"); tag != std::string::npos; tag = line.find("{{", tag)) {
            line.replace(tag, std::min(line.find("}}", tag), line.size()) + 2 - tag, " ; ");
        }
        std::ranges::replace_if(line, [](char c) { return c == '"' || c == '='; }, ' ');
        for (std::size_t end = line.find(';'); end != std::string::npos; end = line.find(';', end + 2)) {
            line.replace(end, 1, " ; ");
        }
        std::istringstream words(line);
        bool announced = false;
        for (std::string word; words >> word; announced = word != ";" && (announced || announces_secret(word))) {
            if (announced && word.size() >= min_guessed_size && word != "clear") {
                secrets.push_back(word);
            }
        }
    }
    return secrets;
}

} // namespace

Redaction::Redaction(const Profile& profile)
{
    for (const auto& [name, secret] : profile.secrets) {
        // Output is taken line by line.
        std::istringstream lines(secret);
        for (std::string line; std::getline(lines, line);) {
            add(line);
        }
    }
    for (const auto& [protocol, claims] : profile.protocols) {
        for (const File& file : claims.files) {
            for (const std::string& secret : plain_secrets_in(file.text_template)) {
                add(secret);
            }
        }
    }
}

void Redaction::add(const std::string& secret)
{
    if (!secret.empty() && std::ranges::count(secrets_, secret) == 0) {
        secrets_.insert(std::ranges::upper_bound(secrets_, secret.size(), std::greater(), &std::string::size), secret);
    }
}

std::string Redaction::of(std::string_view text) const
{
    constexpr std::string_view mask = "********";
    std::string result(text);
    for (const std::string& secret : secrets_) {
        for (std::size_t at = result.find(secret); at != std::string::npos;
             at = result.find(secret, at + mask.size())) {
            result.replace(at, secret.size(), mask);
        }
    }
    return result;
}

} // namespace gracecheck::dut
