#include "judge/isis.hpp"

#include "judge/isis_listing.hpp"
#include "judge/isis_rules.hpp"
#include "judge/monitors/isis/form.hpp"
#include "wire/isis/style.hpp"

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

/// Follows the LSPs of `system` whose pseudonode ID `selected` accepts.
template <class Select>
Condition lists(Level level, wire::isis::SystemId system, Select selected, const std::string& name, NodeId neighbor)
{
    const std::string lsps = fmt::format("level {} {}", number_of(level), name);
    return {fmt::format("the DUT's {} lists {}", lsps, neighbor.str()),
            fmt::format("the DUT's {} does not list {}", lsps, neighbor.str()),
            [=, listing = Listing(FieldId::neighbors, neighbor),
             seen = false](const Record& record) mutable -> std::optional<Reading> {
                const auto* sent = record.frame.isis<Lsp>();
                if (sent == nullptr || sent->level != level || sent->entry.id.node.system != system) {
                    return std::nullopt;
                }
                const bool first = !std::exchange(seen, true);
                if (!selected(sent->entry.id.node.pseudonode)) {
                    return first ? std::optional(reading(false, missing("its " + lsps))) : std::nullopt;
                }
                return listing.read(*sent, record.number,
                                    std::ranges::count(neighbors_in_any_topology(tlvs_of(record)), neighbor,
                                                       &wire::isis::IsReach::id) > 0);
            }};
}

/// The LSP with this ID, in any version.
const Lsp* lsp_on(Circuit circuit, LspId id, const Record& record)
{
    const auto* sent = pdu_on<Lsp>(circuit, record);
    return sent != nullptr && sent->entry.id == id ? sent : nullptr;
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
    return {"the DUT's hellos have three-way state " + name_of(state),
            "the DUT's hellos do not have three-way state " + name_of(state),
            follow_hellos(circuit, [=](const Hello&, const Tlvs& tlvs) {
                const auto tlv = wire::isis::first<wire::isis::ThreeWay>(tlvs);
                return reading(has_three_way_state(tlv, state, neighbor), three_way_subject(tlv, state, neighbor));
            })};
}

Condition hears(Circuit circuit, wire::MacAddress neighbor)
{
    const std::string subject = fmt::format("the DUT's level {} hellos", number_of(circuit.level));
    return {subject + " list " + neighbor.str(), subject + " do not list " + neighbor.str(),
            follow_hellos(circuit, [=](const Hello&, const Tlvs& tlvs) {
                const bool listed = std::ranges::count(entries<wire::isis::LanNeighbor>(tlvs), neighbor,
                                                       &wire::isis::LanNeighbor::address) > 0;
                return reading(listed, about(PacketType::hello).lists(FieldId::neighbors, neighbor, listed));
            })};
}

Condition names_as_dis(Circuit circuit, wire::isis::SystemId system)
{
    const std::string hellos = fmt::format("the DUT's level {} hellos", number_of(circuit.level));
    return {hellos + " name " + system.str() + " as DIS", hellos + " do not name " + system.str() + " as DIS",
            follow_hellos(circuit, [=](const Hello& hello, const Tlvs&) {
                if (!hello.lan) {
                    return reading(false, about(PacketType::hello).contains(FieldId::lan_id, false));
                }
                const NodeId id = hello.lan->lan_id;
                return reading(
                    id.system == system && id.pseudonode != 0,
                    about(PacketType::hello).has(FieldId::lan_id, id).expecting("a pseudonode of " + system.str()));
            })};
}

Condition has_flooded(Circuit circuit, Time since, const std::vector<LspId>& ids)
{
    const std::string what = ids.size() == 1
                                 ? fmt::format("level {} LSP {}", number_of(circuit.level), ids.front().str())
                                 : fmt::format("all {} level {} LSPs", ids.size(), number_of(circuit.level));
    return {"the DUT has flooded " + what, "the DUT has not flooded " + what,
            [circuit, since, total = ids.size(),
             unsent = std::set(ids.begin(), ids.end())](const Record& record) mutable -> std::optional<Reading> {
                const auto* sent = pdu_on<Lsp>(circuit, record);
                if (sent == nullptr || record.time < since || sent->entry.remaining_lifetime == 0 ||
                    unsent.erase(sent->entry.id) == 0) {
                    return std::nullopt;
                }
                if (unsent.empty()) {
                    return reading(true, about(*sent).was_sent().when(fmt::format("the last of {} LSPs", total)));
                }
                // The count is part of the entry, so that each further LSP gives another subject.
                const std::string rest =
                    fmt::format("{} of the {} level {} LSPs", unsent.size(), total, number_of(circuit.level));
                return reading(false, missing(rest).when("starting with " + unsent.begin()->str()));
            }};
}

Condition has_sent_complete_csnps(Circuit circuit, Time since, const std::vector<LspId>& ids)
{
    const std::string what = fmt::format("a complete set of level {} CSNPs", number_of(circuit.level));
    return {"the DUT has sent " + what, "the DUT has not sent " + what,
            [circuit, since, unlisted = std::set(ids.begin(), ids.end()), coverage = monitors::isis::Coverage(),
             frames = std::map<LspId, std::size_t>()](const Record& record) mutable -> std::optional<Reading> {
                const auto* csnp = pdu_on<Csnp>(circuit, record);
                if (csnp == nullptr || record.time < since) {
                    return std::nullopt;
                }
                coverage.add(csnp->start, csnp->end);
                frames[csnp->start] = record.number;
                for (const LspEntry& entry : entries<LspEntry>(tlvs_of(record))) {
                    unlisted.erase(entry.id);
                }
                if (!coverage.is_complete()) {
                    return reading(false, coverage.gap_subject(*csnp));
                }
                if (unlisted.empty()) {
                    return reading(true, about(PacketType::csnp).was_sent().when("and its CSNPs cover every LSP ID"));
                }
                // A complete set starts at the lowest ID, so some CSNP starts at or before any ID.
                const std::size_t covering = std::prev(frames.upper_bound(*unlisted.begin()))->second;
                return reading(
                    false, about(PacketType::csnp).lists(FieldId::lsp_entries, *unlisted.begin(), false).at(covering));
            }};
}

Pattern any_hello(Circuit circuit)
{
    return {fmt::format("a level {} hello", number_of(circuit.level)),
            [=](const Record& record) { return hello_on(circuit, record) != nullptr; }};
}

Pattern hello_with_restart_tlv(wire::LinkId link)
{
    return {.description = "a hello with a Restart TLV",
            .matches =
                [=](const Record& record) {
                    return record.link == link && record.frame.isis<Hello>() != nullptr &&
                           has_tlv(tlvs_of(record), wire::isis::Restart::code);
                },
            .subject = [](const Record&) { return about(PacketType::hello).contains(FieldId::restart_tlv, true); }};
}

Pattern hello_without_ipv6_topology()
{
    return {.description = "a hello that does not list the IPv6 topology",
            .matches =
                [](const Record& each) {
                    return each.frame.isis<wire::isis::Hello>() != nullptr && !lists_ipv6_topology(tlvs_of(each));
                },
            .subject =
                [](const Record&) {
                    return about(PacketType::hello).lists(FieldId::topologies, wire::isis::Topology::ipv6, false);
                }};
}

Pattern hello_with_bfd_tlv(wire::LinkId link, bool has_it)
{
    return {.description =
                has_it ? "a hello with the BFD-enabled TLV" : "a hello without a well-formed BFD-enabled TLV",
            .matches =
                [=](const Record& each) {
                    return each.link == link && each.frame.isis<wire::isis::Hello>() != nullptr &&
                           (has_it ? has_tlv(tlvs_of(each), wire::isis::BfdEnabled::code)
                                   : wire::isis::entries<wire::isis::BfdEnabled>(tlvs_of(each)).empty());
                },
            .subject = [=](const Record&) { return about(PacketType::hello).contains(FieldId::bfd_tlv, has_it); }};
}

Pattern any_csnp(Circuit circuit)
{
    return {fmt::format("a level {} CSNP", number_of(circuit.level)),
            [=](const Record& record) { return pdu_on<Csnp>(circuit, record) != nullptr; }};
}

Pattern lsp(Circuit circuit, LspId id, std::uint32_t sequence)
{
    return {.description = fmt::format("level {} LSP {}", number_of(circuit.level), id.str()),
            .matches =
                [=](const Record& record) {
                    const Lsp* sent = lsp_on(circuit, id, record);
                    return sent != nullptr && sent->entry.sequence >= sequence && sent->entry.remaining_lifetime > 0;
                },
            .subject = [](const Record& record) { return about(record.frame).was_sent(); },
            .near_miss =
                [=](const Record& record) {
                    const Lsp* sent = lsp_on(circuit, id, record);
                    if (sent != nullptr && sent->entry.sequence < sequence) {
                        return about(circuit.level, id)
                            .has(FieldId::sequence_number, Value::sequence(sent->entry.sequence))
                            .expecting(Value::sequence(sequence).text + " or higher");
                    }
                    return sent != nullptr && sent->entry.remaining_lifetime == 0 ? about(*sent).is_withdrawn()
                                                                                  : Subject();
                }};
}

Pattern purge_of(Circuit circuit, LspId id)
{
    return {.description = fmt::format("a purge of level {} LSP {}", number_of(circuit.level), id.str()),
            .matches =
                [=](const Record& record) {
                    const Lsp* sent = lsp_on(circuit, id, record);
                    return sent != nullptr && sent->entry.remaining_lifetime == 0;
                },
            .subject = [](const Record& record) { return about(record.frame).is_withdrawn(); },
            .near_miss =
                [=](const Record& record) {
                    const Lsp* sent = lsp_on(circuit, id, record);
                    if (sent == nullptr || sent->entry.remaining_lifetime == 0) {
                        return Subject();
                    }
                    return about(*sent)
                        .has(FieldId::remaining_lifetime, Seconds(sent->entry.remaining_lifetime))
                        .expecting(0s);
                }};
}

Pattern acknowledgment_of(Circuit circuit, LspId id, std::uint32_t sequence)
{
    return {
        .description = fmt::format("a PSNP that acknowledges level {} LSP {}", number_of(circuit.level), id.str()),
        .matches =
            [=](const Record& record) {
                return pdu_on<Psnp>(circuit, record) != nullptr &&
                       std::ranges::any_of(entries<LspEntry>(tlvs_of(record)), [&](const LspEntry& entry) {
                           return entry.id == id && entry.sequence == sequence;
                       });
            },
        .subject = [=](const Record&) { return about(circuit.level, id, sequence).in(PacketType::psnp).was_sent(); }};
}

} // namespace gracecheck::judge::isis
