#include "dut/template_names.hpp"

#include "input/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace gracecheck::dut {
namespace {

using Kind = TemplateNames::Kind;

/// A section that is open.
struct Scope {
    const TemplateNames::Kinds* names = nullptr;
    bool has_item = false; ///< `{{.}}` has a value.
};

std::optional<Kind> look_up(const std::string& name, const std::vector<Scope>& scopes)
{
    std::optional<Kind> innermost;
    for (const Scope& scope : scopes) {
        if (scope.names != nullptr && scope.names->contains(name)) {
            innermost = scope.names->at(name);
        }
    }
    return innermost;
}

std::string as_section(const std::string& name)
{
    return "{{#" + name + "}}...{{/" + name + "}}";
}

std::string complaint_about_unknown(const std::string& name, const TemplateNames& names)
{
    std::set<std::string_view> known;
    std::vector<std::string> homes;
    for (const auto& [each, kind] : names.top) {
        known.insert(each);
    }
    for (const auto& [section, members] : names.sections) {
        for (const auto& [each, kind] : members) {
            known.insert(each);
        }
        if (members.contains(name)) {
            homes.push_back(as_section(section));
        }
    }
    if (!homes.empty()) {
        return fmt::format("the template name '{}' has a value only inside {}", name, fmt::join(homes, " or "));
    }
    return fmt::format("unknown template name '{}'{} (known here: {})", name,
                       input::suggestion(name, {known.begin(), known.end()}), fmt::join(known, ", "));
}

std::string complaint_about_value(const std::string& name, Kind kind)
{
    const bool is_list = kind == Kind::list;
    return fmt::format("the template name '{}' is a {}, and has no text; write {}", name, is_list ? "list" : "flag",
                       as_section(name));
}

} // namespace

std::optional<std::string> TemplateNames::first_misuse_in(const std::string& text_template) const
{
    std::vector<Scope> scopes{{&top}};
    for (std::size_t open = text_template.find("{{"); open != std::string::npos;) {
        const std::size_t close = std::min(text_template.find("}}", open), text_template.size());
        const std::size_t begin = std::min(text_template.find_first_not_of("{#^/& ", open), close);
        const std::string sigils = text_template.substr(open, begin - open);
        const std::string name = text_template.substr(begin, text_template.find_first_of("} ", begin) - begin);
        open = text_template.find("{{", close);
        if (name.starts_with('!')) {
            continue;
        }
        if (sigils.find('/') != std::string::npos) {
            scopes.resize(std::max<std::size_t>(scopes.size() - 1, 1));
            continue;
        }
        const std::optional<Kind> kind =
            name == "." && scopes.back().has_item ? std::optional(Kind::value) : look_up(name, scopes);
        if (!kind) {
            return name == "." ? "{{.}} has a value only directly inside the section of a value or of a list of values"
                               : complaint_about_unknown(name, *this);
        }
        if (sigils.find('^') != std::string::npos) {
            scopes.push_back({nullptr, scopes.back().has_item});
        } else if (sigils.find('#') != std::string::npos) {
            const auto members = sections.find(name);
            scopes.push_back(members != sections.end() ? Scope{&members->second} : Scope{nullptr, kind != Kind::flag});
        } else if (kind != Kind::value) {
            return complaint_about_value(name, *kind);
        }
    }
    return std::nullopt;
}

bool uses_name(std::string_view text_template, std::string_view name)
{
    for (std::size_t open = text_template.find("{{"); open != std::string::npos;
         open = text_template.find("{{", open + 2)) {
        const std::size_t begin = std::min(text_template.find_first_not_of("{#^& ", open), text_template.size());
        if (text_template.substr(begin, text_template.find_first_of("} ", begin) - begin) == name) {
            return true;
        }
    }
    return false;
}

} // namespace gracecheck::dut
