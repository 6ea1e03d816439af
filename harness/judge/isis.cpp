#include "judge/isis.hpp"

#include "judge/monitors/isis/form.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

namespace gracecheck::judge::isis {
namespace {

using wire::isis::Csnp;
using wire::isis::entries;
using wire::isis::Hello;
using wire::isis::Lsp;
using wire::isis::LspEntry;
using wire::isis::Psnp;
using wire::isis::ThreeWayState;
using wire::isis::Tlvs;

const Hello* hello_on(Circuit circuit, const Record& record)
{
    const auto* hello = record.frame.isis<Hello>();
    if (hello == nullptr || record.link != circuit.link) {
        return nullptr;
    }
    const bool at_level =
        hello->lan ? hello->lan->level == circuit.level : includes(hello->circuit_type, circuit.level);
    return at_level ? hello : nullptr;
}

template <class Fixed>
const Fixed* pdu_on(Circuit circuit, const Record& record)
{
    const auto* fixed = record.frame.isis<Fixed>();
    return fixed != nullptr && record.link == circuit.link && fixed->level == circuit.level ? fixed : nullptr;
}

template <class Read>
auto follow_hellos(Circuit circuit, Read read)
{
    return [=](const Record& record) -> std::optional<Reading> {
        const Hello* hello = hello_on(circuit, record);
        return hello != nullptr ? std::optional(read(*hello, tlvs_of(record))) : std::nullopt;
    };
}

std::string name_of(ThreeWayState state)
{
    switch (state) {
    case ThreeWayState::up:
        return "Up";
    case ThreeWayState::initializing:
        return "Initializing";
    case ThreeWayState::down:
        return "Down";
    }
    return std::to_string(static_cast<int>(state));
}

/// Follows the LSPs of `system` whose pseudonode ID `selected` accepts.
template <class Select>
Condition lists(Level level, wire::isis::SystemId system, Select selected, const std::string& name, NodeId neighbor)
{
    const std::string subject = fmt::format("level {} {}", number_of(level), name);
    return {
        fmt::format("the DUT's {} lists {}", subject, neighbor.str()),
        fmt::format("the DUT's {} does not list {}", subject, neighbor.str()),
        [=, listing = std::set<LspId>(), seen = false](const Record& record) mutable -> std::optional<Reading> {
            const auto* sent = record.frame.isis<Lsp>();
            if (sent == nullptr || sent->level != level || sent->entry.id.node.system != system) {
                return std::nullopt;
            }
            const LspEntry& entry = sent->entry;
            const bool first = !std::exchange(seen, true);
            if (!selected(entry.id.node.pseudonode)) {
                return first ? std::optional(Reading{false, "it has sent no " + subject}) : std::nullopt;
            }
            listing.erase(entry.id);
            if (entry.remaining_lifetime > 0 &&
                std::ranges::count(is_neighbors(tlvs_of(record)), neighbor, &wire::isis::IsReach::id) > 0) {
                listing.insert(entry.id);
            }
            const char* otherwise = entry.remaining_lifetime == 0 ? "is purged and so does not list" : "does not list";
            return Reading{!listing.empty(), fmt::format("its {}, sequence number {}, {} {}", subject, entry.sequence,
                                                         listing.empty() ? otherwise : "lists", neighbor.str())};
        }};
}

} // namespace

const Tlvs& tlvs_of(const Record& record)
{
    return std::get<wire::isis::Pdu>(record.frame.payload).tlvs;
}

Condition lsp_lists(Level level, NodeId node, NodeId neighbor)
{
    return lists(
        level, node.system, [=](std::uint8_t pseudonode) { return pseudonode == node.pseudonode; }, "LSP " + node.str(),
        neighbor);
}

Condition pseudonode_lists(Level level, wire::isis::SystemId dut, NodeId neighbor)
{
    return lists(level, dut, [](std::uint8_t pseudonode) { return pseudonode != 0; }, "pseudonode LSP", neighbor);
}

Condition reports_three_way(Circuit circuit, ThreeWayState state, wire::isis::SystemId neighbor)
{
    return {"the DUT's hellos report three-way state " + name_of(state),
            "the DUT's hellos do not report three-way state " + name_of(state),
            follow_hellos(circuit, [=](const Hello&, const Tlvs& tlvs) {
                const auto option = wire::isis::first<wire::isis::ThreeWay>(tlvs);
                if (!option) {
                    return Reading{false, "its hello has no three-way option"};
                }
                return Reading{option->state == state &&
                                   (state == ThreeWayState::down || option->neighbor.value_or(neighbor) == neighbor),
                               fmt::format("its hello reports {} with {}", name_of(option->state),
                                           option->neighbor ? option->neighbor->str() : "no neighbour")};
            })};
}

Condition hears(Circuit circuit, wire::MacAddress neighbor)
{
    const std::string subject = fmt::format("the DUT's level {} hellos", number_of(circuit.level));
    return {subject + " list " + neighbor.str(), subject + " do not list " + neighbor.str(),
            follow_hellos(circuit, [=](const Hello&, const Tlvs& tlvs) {
                const bool listed = std::ranges::count(entries<wire::isis::LanNeighbor>(tlvs), neighbor,
                                                       &wire::isis::LanNeighbor::address) > 0;
                return Reading{listed,
                               fmt::format("its hello {} {}", listed ? "lists" : "does not list", neighbor.str())};
            })};
}

Condition names_as_dis(Circuit circuit, wire::isis::SystemId system)
{
    const std::string subject = fmt::format("the LAN ID in the DUT's level {} hellos", number_of(circuit.level));
    return {subject + " belongs to " + system.str(), subject + " does not belong to " + system.str(),
            follow_hellos(circuit, [=](const Hello& hello, const Tlvs&) {
                const NodeId id = hello.lan ? hello.lan->lan_id : NodeId{};
                return Reading{id.system == system && id.pseudonode != 0, "its hello has LAN ID " + id.str()};
            })};
}

Condition has_flooded(Circuit circuit, Time since, const std::vector<LspId>& ids)
{
    const std::string what = fmt::format("all {} level {} LSPs", ids.size(), number_of(circuit.level));
    return {"the DUT has passed on " + what, "the DUT has not passed on " + what,
            [circuit, since,
             missing = std::set(ids.begin(), ids.end())](const Record& record) mutable -> std::optional<Reading> {
                const auto* sent = pdu_on<Lsp>(circuit, record);
                if (sent == nullptr || record.time < since || sent->entry.remaining_lifetime == 0 ||
                    missing.erase(sent->entry.id) == 0) {
                    return std::nullopt;
                }
                return missing.empty() ? Reading{true, "it sent the last of them"}
                                       : Reading{false, fmt::format("{} are missing, the first of them {}",
                                                                    missing.size(), missing.begin()->str())};
            }};
}

Condition has_sent_complete_csnps(Circuit circuit, Time since, const std::vector<LspId>& ids)
{
    const std::string what = fmt::format("a complete set of level {} CSNPs", number_of(circuit.level));
    return {"the DUT has sent " + what, "the DUT has not sent " + what,
            [=, missing = std::set(ids.begin(), ids.end()),
             coverage = monitors::isis::Coverage()](const Record& record) mutable -> std::optional<Reading> {
                const auto* csnp = pdu_on<Csnp>(circuit, record);
                if (csnp == nullptr || record.time < since) {
                    return std::nullopt;
                }
                coverage.add(csnp->start, csnp->end);
                for (const LspEntry& entry : entries<LspEntry>(tlvs_of(record))) {
                    missing.erase(entry.id);
                }
                if (!coverage.is_complete()) {
                    return Reading{false, "its CSNPs leave a range of LSP IDs out"};
                }
                return missing.empty() ? Reading{true, "its CSNPs cover every LSP ID"}
                                       : Reading{false, "its CSNPs do not list " + missing.begin()->str()};
            }};
}

Pattern any_hello(Circuit circuit)
{
    return {fmt::format("a level {} hello", number_of(circuit.level)),
            [=](const Record& record) { return hello_on(circuit, record) != nullptr; }};
}

Pattern hello_with_restart_tlv(wire::LinkId link)
{
    return {"a hello with a Restart TLV", [=](const Record& record) {
                return record.link == link && record.frame.isis<Hello>() != nullptr &&
                       has_tlv(tlvs_of(record), wire::isis::Restart::code);
            }};
}

Pattern any_csnp(Circuit circuit)
{
    return {fmt::format("a level {} CSNP", number_of(circuit.level)),
            [=](const Record& record) { return pdu_on<Csnp>(circuit, record) != nullptr; }};
}

Pattern lsp(Circuit circuit, LspId id, std::uint32_t sequence)
{
    return {fmt::format("level {} LSP {}", number_of(circuit.level), id.str()), [=](const Record& record) {
                const auto* sent = pdu_on<Lsp>(circuit, record);
                return sent != nullptr && sent->entry.id == id && sent->entry.sequence >= sequence &&
                       sent->entry.remaining_lifetime > 0;
            }};
}

Pattern purge_of(Circuit circuit, LspId id)
{
    return {fmt::format("a purge of level {} LSP {}", number_of(circuit.level), id.str()), [=](const Record& record) {
                const auto* sent = pdu_on<Lsp>(circuit, record);
                return sent != nullptr && sent->entry.id == id && sent->entry.remaining_lifetime == 0;
            }};
}

Pattern acknowledgment_of(Circuit circuit, LspId id, std::uint32_t sequence)
{
    return {fmt::format("a PSNP that acknowledges level {} LSP {}", number_of(circuit.level), id.str()),
            [=](const Record& record) {
                return pdu_on<Psnp>(circuit, record) != nullptr &&
                       std::ranges::any_of(entries<LspEntry>(tlvs_of(record)), [&](const LspEntry& entry) {
                           return entry.id == id && entry.sequence == sequence;
                       });
            }};
}

} // namespace gracecheck::judge::isis
