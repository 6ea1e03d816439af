#include "judge/isis_restart.hpp"

#include "judge/monitors/isis/form.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

namespace gracecheck::judge::isis {
namespace {

using wire::isis::Hello;
using wire::isis::Lsp;
using wire::isis::LspEntry;

struct NamedFlag {
    std::string_view name;
    bool Restart::* sent;
    std::optional<bool> Flags::* wanted;
};

constexpr std::array<NamedFlag, 5> named_flags{{{"RR", &Restart::rr, &Flags::rr},
                                                {"RA", &Restart::ra, &Flags::ra},
                                                {"SA", &Restart::sa, &Flags::sa},
                                                {"PR", &Restart::pr, &Flags::pr},
                                                {"PA", &Restart::pa, &Flags::pa}}};

template <class Test>
Pattern hello_whose_tlv(std::string description, Test test)
{
    return {std::move(description), [=](const Record& record) {
                const std::optional<Restart> restart = restart_of(record);
                return restart && test(*restart);
            }};
}

const Lsp* live_lsp(const Record& record, Level level, SystemId system)
{
    const auto* sent = record.frame.isis<Lsp>();
    return sent != nullptr && sent->level == level && sent->entry.id.node.system == system &&
                   sent->entry.remaining_lifetime > 0
               ? sent
               : nullptr;
}

} // namespace

std::optional<Restart> restart_of(const Record& record)
{
    return record.frame.isis<Hello>() != nullptr ? wire::isis::first<Restart>(tlvs_of(record)) : std::nullopt;
}

std::string describe_hello(const Record& record)
{
    const std::optional<Restart> restart = restart_of(record);
    return restart ? "its hello has " + monitors::isis::describe(*restart) : "its hello has no Restart TLV";
}

Pattern hello_with(Circuit circuit, const Flags& flags)
{
    std::vector<std::string> wishes;
    for (const NamedFlag& flag : named_flags) {
        if (const std::optional<bool> wanted = flags.*flag.wanted) {
            wishes.push_back(fmt::format("{} {}", flag.name, *wanted ? "set" : "clear"));
        }
    }
    const Pattern hello = any_hello(circuit);
    return {fmt::format("{} with {}{}", hello.description, fmt::join(wishes, ", "),
                        flags.neighbor ? ", for " + flags.neighbor->str() : ""),
            [=](const Record& record) {
                const std::optional<Restart> restart = hello.matches(record) ? restart_of(record) : std::nullopt;
                return restart && (!flags.neighbor || restart->neighbor == flags.neighbor) &&
                       std::ranges::all_of(named_flags, [&](const NamedFlag& flag) {
                           return flags.*flag.wanted != !((*restart).*flag.sent);
                       });
            }};
}

Condition is_starting(Circuit circuit)
{
    return {"the DUT's hellos have SA or RR set", "the DUT's hellos have SA and RR clear",
            [hello = any_hello(circuit)](const Record& record) -> std::optional<Reading> {
                if (!hello.matches(record)) {
                    return std::nullopt;
                }
                const Restart restart = restart_of(record).value_or(Restart{});
                return restart.ra ? std::nullopt
                                  : std::optional(Reading{restart.sa || restart.rr, describe_hello(record)});
            }};
}

Condition has_lan_id(Circuit circuit, NodeId id)
{
    return {"the DUT's hellos have LAN ID " + id.str(), "the DUT's hellos do not have LAN ID " + id.str(),
            [=, hello = any_hello(circuit)](const Record& record) -> std::optional<Reading> {
                // The LAN ID beside an RR means nothing.
                if (!hello.matches(record) || restart_of(record).value_or(Restart{}).rr) {
                    return std::nullopt;
                }
                const NodeId sent = record.frame.isis<Hello>()->lan.value_or(Hello::Lan{}).lan_id;
                return Reading{sent == id, "its hello has LAN ID " + sent.str()};
            }};
}

Pattern hello_without_restart_tlv()
{
    return {"a hello without a well-formed Restart TLV",
            [](const Record& record) { return record.frame.isis<Hello>() != nullptr && !restart_of(record); }};
}

Pattern hello_with_invalid_flags()
{
    return hello_whose_tlv("a hello with several flags set, other than RR with SA", monitors::isis::has_invalid_flags);
}

Pattern hello_lacking_remaining_time()
{
    return hello_whose_tlv("an RA, PR or PA without a remaining time", monitors::isis::lacks_remaining_time);
}

Pattern hello_lacking_neighbor()
{
    return hello_whose_tlv("an RA or PA without a system ID", monitors::isis::lacks_neighbor);
}

Pattern hello_with_spare_fields()
{
    return hello_whose_tlv("a Restart TLV with a field that its flags do not call for",
                           monitors::isis::has_spare_fields);
}

Pattern hello_with_tlv_length_other_than(std::size_t length)
{
    return hello_whose_tlv(fmt::format("a Restart TLV whose length is not {}", length),
                           [=](const Restart& tlv) { return to_tlv(tlv).value.size() != length; });
}

Condition is_overloaded(Level level, SystemId dut)
{
    const std::string subject = fmt::format("level {} LSP", number_of(level));
    return {"the DUT's " + subject + " has the overload bit set",
            "the DUT's " + subject + " has the overload bit clear",
            [=](const Record& record) -> std::optional<Reading> {
                const Lsp* sent = live_lsp(record, level, dut);
                if (sent == nullptr || sent->entry.id != LspId{{dut}}) {
                    return std::nullopt;
                }
                return Reading{has_overload_bit(*sent),
                               fmt::format("its {}, sequence number {}, has the bit {}", subject, sent->entry.sequence,
                                           has_overload_bit(*sent) ? "set" : "clear")};
            }};
}

Condition lsp_has_prefix(Level level, SystemId dut, wire::Ipv4Prefix prefix)
{
    const std::string subject = fmt::format("level {} LSPs", number_of(level));
    return {"the DUT's " + subject + " list " + prefix.str(), "the DUT's " + subject + " do not list " + prefix.str(),
            [=, listing = std::set<LspId>()](const Record& record) mutable -> std::optional<Reading> {
                using namespace wire::isis;
                const Lsp* sent = live_lsp(record, level, dut);
                if (sent == nullptr || sent->entry.id.node.pseudonode != 0) {
                    return std::nullopt;
                }
                listing.erase(sent->entry.id);
                if (std::ranges::count(entries<Ipv4Reach>(tlvs_of(record)), prefix, &Ipv4Reach::prefix) > 0 ||
                    std::ranges::count(entries<NarrowIpReach>(tlvs_of(record)), prefix.address,
                                       &NarrowIpReach::address) > 0) {
                    listing.insert(sent->entry.id);
                }
                return Reading{!listing.empty(),
                               fmt::format("its {} {} it", subject, listing.empty() ? "do not list" : "list")};
            }};
}

Pattern own_lsp(Circuit circuit, SystemId dut, std::optional<bool> overloaded)
{
    const std::string bit = overloaded ? fmt::format(" with the overload bit {}", *overloaded ? "set" : "clear") : "";
    return {fmt::format("its level {} LSP{}", number_of(circuit.level), bit),
            [=, zeroth = lsp(circuit, {{dut}})](const Record& record) {
                return zeroth.matches(record) && overloaded != !has_overload_bit(*record.frame.isis<Lsp>());
            }};
}

Pattern pseudonode_lsp(Level level, SystemId dut)
{
    return {fmt::format("a level {} pseudonode LSP of its own", number_of(level)), [=](const Record& record) {
                const Lsp* sent = live_lsp(record, level, dut);
                return sent != nullptr && sent->entry.id.node.pseudonode != 0;
            }};
}

Pattern own_purge(SystemId dut)
{
    return {"a purge of one of its own LSPs", [=](const Record& record) {
                const auto* sent = record.frame.isis<Lsp>();
                return sent != nullptr && sent->entry.id.node.system == dut && sent->entry.remaining_lifetime == 0;
            }};
}

EarlierLsps::EarlierLsps(const Trace& trace, const Record& last_before, SystemId dut) : dut_(dut)
{
    for (const Record& record : trace.records) {
        const auto* sent = record.frame.isis<Lsp>();
        if (record.session == last_before.session && record.number <= last_before.number && sent != nullptr &&
            sent->entry.id.node.system == dut) {
            LspEntry& newest = versions_[{sent->level, sent->entry.id}];
            newest = sent->entry.sequence >= newest.sequence ? sent->entry : newest;
        }
    }
}

Pattern EarlierLsps::new_version(Level level, bool pseudonodes_too) const
{
    return {fmt::format("a new version of one of its level {} LSPs", number_of(level)),
            [=, *this](const Record& record) {
                const Lsp* sent = live_lsp(record, level, dut_);
                return sent != nullptr && (pseudonodes_too || sent->entry.id.node.pseudonode == 0) &&
                       is_new(level, sent->entry);
            }};
}

Pattern EarlierLsps::csnp_with_new_version() const
{
    return {"a CSNP that lists a version of its own LSP that it has not received", [*this](const Record& record) {
                const auto* csnp = record.frame.isis<wire::isis::Csnp>();
                return csnp != nullptr &&
                       std::ranges::any_of(wire::isis::entries<LspEntry>(tlvs_of(record)), [&](const LspEntry& entry) {
                           // Sequence number zero says that it has no version at all.
                           return entry.id.node.system == dut_ && entry.sequence != 0 && is_new(csnp->level, entry);
                       });
            }};
}

bool EarlierLsps::is_new(Level level, const LspEntry& entry) const
{
    const auto earlier = versions_.find({level, entry.id});
    return earlier == versions_.end() || earlier->second.sequence != entry.sequence ||
           (entry.remaining_lifetime > 0 && earlier->second.checksum != entry.checksum);
}

} // namespace gracecheck::judge::isis
