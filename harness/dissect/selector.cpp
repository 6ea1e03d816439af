#include "dissect/selector.hpp"

namespace gracecheck::dissect {
namespace {

constexpr std::size_t npos = std::string_view::npos;

/// Takes what precedes the separator off the text, and the separator too.
std::string_view take(std::string_view& text, std::string_view separator)
{
    const std::size_t at = text.find(separator);
    const std::string_view head = text.substr(0, at);
    text.remove_prefix(at == npos ? text.size() : at + separator.size());
    return head;
}

/// In the order of reading, so that all within a field follows it up to `end`. The first is the frame itself.
struct Node {
    const Field* field = nullptr;
    std::size_t parent = 0;
    std::size_t position = 0;
    std::size_t end = 0;
};

using Nodes = std::vector<Node>;

Nodes flattened(const std::vector<Field>& fields)
{
    Nodes nodes(1);
    std::vector<std::pair<std::size_t, std::size_t>> open{{0, 0}};
    while (!open.empty()) {
        const std::size_t node = open.back().first;
        const std::size_t position = open.back().second++;
        const std::vector<Field>& parts = node == 0 ? fields : nodes[node].field->parts;
        if (position < parts.size()) {
            open.emplace_back(nodes.size(), 0);
            nodes.push_back({&parts[position], node, position});
        } else {
            nodes[node].end = nodes.size();
            open.pop_back();
        }
    }
    return nodes;
}

Path path_to(const Nodes& nodes, std::size_t node)
{
    Path path;
    for (; node != 0; node = nodes[node].parent) {
        path.insert(path.begin(), nodes[node].position);
    }
    return path;
}

bool fits(const Field& field, std::string_view test)
{
    for (std::string_view names = take(test, "="); !names.empty();) {
        if (match(take(names, ","), field.name)) {
            return test.empty() || match(test, field.value);
        }
    }
    return false;
}

bool fits_step(const Nodes& nodes, std::size_t node, std::string_view step)
{
    if (!fits(*nodes[node].field, take(step, "["))) {
        return false;
    }
    const auto within = std::span(nodes).subspan(node + 1, nodes[node].end - node - 1);
    while (!step.empty()) {
        std::string_view condition = take(step, "]");
        take(step, "[");
        const bool is_barred = condition.starts_with('!');
        condition.remove_prefix(is_barred ? 1 : 0);
        if (std::ranges::any_of(within, [&](const Node& each) { return fits(*each.field, condition); }) == is_barred) {
            return false;
        }
    }
    return true;
}

std::vector<std::size_t> follow(const Nodes& nodes, std::string_view steps)
{
    std::vector<std::size_t> found{0};
    while (!steps.empty()) {
        const std::string_view step = take(steps, " > ");
        for (const std::size_t outer : std::exchange(found, {})) {
            for (std::size_t node = outer + 1; node < nodes[outer].end; ++node) {
                if (fits_step(nodes, node, step)) {
                    found.push_back(node);
                }
            }
        }
    }
    return found;
}

} // namespace

std::optional<Words> match(std::string_view pattern, std::string_view text)
{
    const auto literal = [&] { return pattern.substr(0, pattern.find_first_of("*%")); };
    std::string_view next = literal();
    if (!text.starts_with(next)) {
        return std::nullopt;
    }
    Words captures;
    std::size_t at = 0;
    while (true) {
        text.remove_prefix(at + next.size());
        pattern.remove_prefix(next.size());
        if (pattern.empty()) {
            return text.empty() ? std::optional(std::move(captures)) : std::nullopt;
        }
        const bool is_captured = pattern.front() == '%';
        pattern.remove_prefix(1);
        next = literal();
        at = next.size() == pattern.size() ? text.rfind(next) : text.find(next);
        if (at == npos) {
            return std::nullopt;
        }
        if (is_captured) {
            captures.emplace_back(text.substr(0, at));
        }
    }
}

std::vector<Path> select(const std::vector<Field>& fields, std::string_view selector)
{
    const Nodes nodes = flattened(fields);
    std::vector<Path> paths;
    while (paths.empty() && !selector.empty()) {
        for (const std::size_t node : follow(nodes, take(selector, " | "))) {
            paths.push_back(path_to(nodes, node));
        }
    }
    return paths;
}

} // namespace gracecheck::dissect
