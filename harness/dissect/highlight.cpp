#include "dissect/highlight.hpp"

#include "dissect/words.hpp"
#include "judge/field_id.hpp"

#include <fmt/ranges.h>

namespace gracecheck::dissect {
namespace {

using judge::FieldId;
using judge::Subject;
using Fact = Subject::Fact;

struct Node {
    const Field* field = nullptr;
    Path path;
};

using Nodes = std::vector<Node>;

/// Those of the nodes and of all their parts that pass the test, in the order of reading. The parts of a node that
/// passes are left out.
template <class Test>
Nodes find_in(const Nodes& roots, const Test& test)
{
    Nodes found;
    Nodes pending(roots.rbegin(), roots.rend());
    while (!pending.empty()) {
        Node node = std::move(pending.back());
        pending.pop_back();
        if (test(*node.field)) {
            found.push_back(std::move(node));
            continue;
        }
        for (std::size_t i = node.field->parts.size(); i-- > 0;) {
            pending.push_back({&node.field->parts[i], node.path});
            pending.back().path.push_back(i);
        }
    }
    return found;
}

bool is_instance_of(const judge::Advertisement& found, const judge::Advertisement& sought)
{
    const auto* found_lsp = std::get_if<judge::LspKey>(&found.key);
    const auto* sought_lsp = std::get_if<judge::LspKey>(&sought.key);
    // The entries of a sequence numbers PDU have no level of their own.
    const bool has_key =
        found_lsp != nullptr && sought_lsp != nullptr ? found_lsp->id == sought_lsp->id : found.key == sought.key;
    return has_key && (!sought.sequence || !found.sequence || found.sequence == sought.sequence);
}

Nodes with_id(const Nodes& scope, FieldId id)
{
    return find_in(scope, [&](const Field& each) { return each.id == id; });
}

/// The field, or else the nearest thing that should hold it.
Nodes nearest_to(const Nodes& scope, FieldId id)
{
    for (; id != FieldId::none; id = info_of(id).container) {
        if (Nodes found = with_id(scope, id); !found.empty()) {
            return found;
        }
    }
    return {};
}

Nodes fields_about(const Subject& subject, const Nodes& scope)
{
    // The whole LSA or LSP, or the type of the packet.
    const auto whole = [&] {
        const Nodes id = with_id(scope, subject.advertisement ? FieldId::lsp_id : FieldId::packet_type);
        return id.empty() ? scope : id;
    };
    const auto has_entry = [&](const Field& each) { return std::ranges::count(each.entries, subject.entry) > 0; };
    Nodes found;
    switch (subject.fact) {
    case Fact::listed:
        return find_in(scope, has_entry);
    case Fact::malformed: {
        found = nearest_to(scope, subject.field);
        const Nodes faults = find_in(found.empty() ? scope : found, [](const Field& each) { return each.is_fault; });
        found = faults.empty() ? found : faults;
        break;
    }
    case Fact::sent:
    case Fact::value:
    case Fact::present:
    case Fact::absent:
    case Fact::not_listed:
    case Fact::withdrawn:
        found = nearest_to(scope, subject.field);
        break;
    default:
        return {};
    }
    return found.empty() ? whole() : found;
}

std::string note_on(const Subject& subject)
{
    if (subject.deviation == judge::Deviation::none) {
        return "";
    }
    Words notes;
    if (subject.fact == Fact::not_listed) {
        notes.push_back("missing: " + subject.entry);
    } else if (subject.fact == Fact::absent) {
        notes.push_back(fmt::format("missing: the {}", info_of(subject.field).label));
    } else if (subject.fact == Fact::value && !subject.expected.empty()) {
        notes.push_back("expected: " + subject.expected);
    }
    if (!subject.previous.empty()) {
        notes.push_back(
            fmt::format("previously: {}{}", subject.previous,
                        subject.previous_frame != 0 ? fmt::format(" in frame {}", subject.previous_frame) : ""));
    }
    return fmt::format("{}", fmt::join(notes, "; "));
}

} // namespace

Highlight highlight_of(const Subject& subject, const wire::Frame& frame)
{
    const std::vector<Field> layers = fields_of(frame);
    if ((!frame.protocol() && frame.as<wire::BfdDatagram>() == nullptr) || layers.empty()) {
        return {};
    }
    Nodes scope{{&layers.back(), {layers.size() - 1}}};
    // These belong to the packet, and not to an LSA in the packet.
    if (subject.field == FieldId::destination_address && layers.size() > 1) {
        scope.insert(scope.begin(), {&layers[layers.size() - 2], {layers.size() - 2}});
    } else if (subject.advertisement && subject.field != FieldId::checksum && subject.field != FieldId::packet_type) {
        scope = find_in(scope,
                        [&](const Field& each) { return is_instance_of(each.advertisement, subject.advertisement); });
    }
    Highlight highlight{.note = note_on(subject)};
    for (Node& node : fields_about(subject, scope)) {
        highlight.paths.push_back(std::move(node.path));
    }
    return highlight;
}

} // namespace gracecheck::dissect
