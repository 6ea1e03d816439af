#include "judge/isis_restart.hpp"

#include "judge/isis_listing.hpp"
#include "judge/monitors/isis/form.hpp"

#include <fmt/format.h>

namespace gracecheck::judge::isis {
namespace {

using wire::isis::Hello;
using wire::isis::Lsp;
using wire::isis::LspEntry;

Pattern hello_that_breaks(const monitors::isis::FormRule& rule, std::string description)
{
    return {.description = std::move(description),
            .matches =
                [=](const Record& record) {
                    const std::optional<Restart> restart = restart_of(record);
                    return restart && rule.is_broken(*restart);
                },
            .subject = [=](const Record& record) { return rule.subject(restart_of(record).value_or(Restart{})); }};
}

Subject overload_subject(const Lsp& sent)
{
    return about(sent).has(FieldId::overload_bit, has_overload_bit(sent));
}

Subject sent_lsp(const Record& record)
{
    return about(record.frame).was_sent();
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
    return restart ? "the hello has " + monitors::isis::describe(*restart) : "the hello has no Restart TLV";
}

Pattern hello_with(Circuit circuit, const Flags& flags)
{
    const Pattern hello = any_hello(circuit);
    const auto matches = [flags, is_hello = hello.matches](const Record& record) {
        // Some helpers answer several routers in one hello, with a TLV for each.
        return is_hello(record) && std::ranges::any_of(wire::isis::entries<Restart>(tlvs_of(record)),
                                                       [&](const Restart& each) { return has_flags(each, flags); });
    };
    const auto subject = [=](const Record& record) { return flags_subject(restart_of(record), flags); };
    return {.description = fmt::format("{} with {}", hello.description, describe(flags)),
            .matches = matches,
            .subject = subject,
            .near_miss = [=, is_hello = hello.matches](const Record& record) {
                const Subject miss = is_hello(record) && !matches(record) ? subject(record) : Subject();
                // Where the addressee matters, a regular hello must not hide the answer that names another system.
                return !flags.neighbor || miss.field == FieldId::restarting_neighbor ? miss : Subject();
            }};
}

Condition is_starting(Circuit circuit)
{
    return {"the DUT's hellos have SA or RR set", "the DUT's hellos have SA and RR clear",
            [hello = any_hello(circuit)](const Record& record) -> std::optional<Reading> {
                if (!hello.matches(record)) {
                    return std::nullopt;
                }
                const std::optional<Restart> tlv = restart_of(record);
                const Restart restart = tlv.value_or(Restart{});
                if (restart.ra) {
                    return std::nullopt;
                }
                return reading(restart.sa || restart.rr, flags_subject(tlv, {.rr = false, .sa = false}));
            }};
}

Condition has_lan_id(Circuit circuit, NodeId id)
{
    return {"the DUT's hellos have LAN ID " + id.str(), "the DUT's hellos do not have LAN ID " + id.str(),
            [=, hello = any_hello(circuit)](const Record& record) -> std::optional<Reading> {
                // The LAN ID in a hello with RR set is ignored (RFC 8706 3.3.1).
                if (!hello.matches(record) || restart_of(record).value_or(Restart{}).rr) {
                    return std::nullopt;
                }
                return keeps_lan_id(*record.frame.isis<Hello>(), id).observed();
            }};
}

Pattern hello_without_restart_tlv()
{
    return {
        .description = "a hello without a well-formed Restart TLV",
        .matches = [](const Record& record) { return record.frame.isis<Hello>() != nullptr && !restart_of(record); },
        .subject =
            [](const Record& record) {
                return monitors::isis::length_subject(tlvs_of(record), monitors::isis::valid_lengths);
            }};
}

Pattern hello_with_invalid_flags()
{
    return hello_that_breaks(monitors::isis::valid_flags,
                             "a hello with several restart flags set, other than RR and SA");
}

Pattern hello_lacking_remaining_time()
{
    return hello_that_breaks(monitors::isis::remaining_time_present, "an RA, PR or PA without a Remaining Time");
}

Pattern hello_lacking_neighbor()
{
    return hello_that_breaks(monitors::isis::neighbor_present, "an RA or PA without a Restarting Neighbor System ID");
}

Pattern hello_with_spare_fields()
{
    return hello_that_breaks(monitors::isis::no_spare_fields,
                             "a Restart TLV with a field that its flags do not require");
}

Pattern hello_with_tlv_length_other_than(std::size_t length)
{
    return {.description = fmt::format("a Restart TLV whose length is not {}", length),
            .matches =
                [=](const Record& record) {
                    const std::optional<Restart> restart = restart_of(record);
                    return restart && to_tlv(*restart).value.size() != length;
                },
            .subject = [=](const Record& record) { return monitors::isis::length_subject(tlvs_of(record), length); }};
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
                return reading(has_overload_bit(*sent), overload_subject(*sent));
            }};
}

Condition lsp_has_prefix(Level level, SystemId dut, wire::Ipv4Prefix prefix)
{
    const std::string subject = fmt::format("level {} LSPs", number_of(level));
    return {"the DUT's " + subject + " list " + prefix.str(), "the DUT's " + subject + " do not list " + prefix.str(),
            [=, listing = Listing(FieldId::prefixes, prefix)](const Record& record) mutable -> std::optional<Reading> {
                using namespace wire::isis;
                const Lsp* sent = live_lsp(record, level, dut);
                if (sent == nullptr || sent->entry.id.node.pseudonode != 0) {
                    return std::nullopt;
                }
                return listing.read(
                    *sent, record.number,
                    std::ranges::count(entries<Ipv4Reach>(tlvs_of(record)), prefix, &Ipv4Reach::prefix) > 0 ||
                        std::ranges::count(entries<NarrowIpReach>(tlvs_of(record)), prefix.address,
                                           &NarrowIpReach::address) > 0);
            }};
}

Pattern own_lsp(Circuit circuit, SystemId dut, std::optional<bool> overloaded)
{
    Pattern pattern = lsp(circuit, {{dut}});
    pattern.description = fmt::format("its level {} LSP", number_of(circuit.level));
    if (!overloaded) {
        return pattern;
    }
    const auto has_bit = [is_own = pattern.matches](const Record& record, bool state) {
        return is_own(record) && has_overload_bit(*record.frame.isis<Lsp>()) == state;
    };
    const bool wanted = *overloaded;
    const auto subject = [](const Record& record) { return overload_subject(*record.frame.isis<Lsp>()); };
    return {.description = fmt::format("{} with the overload bit {}", pattern.description, Value(wanted).text),
            .matches = [=](const Record& record) { return has_bit(record, wanted); },
            .subject = subject,
            .near_miss = [=](const Record& record) { return has_bit(record, !wanted) ? subject(record) : Subject(); }};
}

Pattern pseudonode_lsp(Level level, SystemId dut)
{
    return {.description = fmt::format("a level {} pseudonode LSP of its own", number_of(level)),
            .matches =
                [=](const Record& record) {
                    const Lsp* sent = live_lsp(record, level, dut);
                    return sent != nullptr && sent->entry.id.node.pseudonode != 0;
                },
            .subject = sent_lsp};
}

Pattern own_purge(SystemId dut)
{
    return {.description = "a purge of one of its own LSPs",
            .matches =
                [=](const Record& record) {
                    const auto* sent = record.frame.isis<Lsp>();
                    return sent != nullptr && sent->entry.id.node.system == dut && sent->entry.remaining_lifetime == 0;
                },
            .subject = [](const Record& record) { return about(record.frame).is_withdrawn(); }};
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
    return {.description = fmt::format("a new version of one of its level {} LSPs", number_of(level)),
            .matches =
                [=, *this](const Record& record) {
                    const Lsp* sent = live_lsp(record, level, dut_);
                    return sent != nullptr && (pseudonodes_too || sent->entry.id.node.pseudonode == 0) &&
                           is_new(level, sent->entry);
                },
            .subject =
                [=, *this](const Record& record) {
                    const auto earlier = versions_.find({level, record.frame.isis<Lsp>()->entry.id});
                    if (earlier == versions_.end()) {
                        return sent_lsp(record).when("which did not exist before the restart");
                    }
                    const std::string before = Value::sequence(earlier->second.sequence).text;
                    return about(record.frame)
                        .was_sent(FieldId::sequence_number)
                        .previously(before)
                        .when("which replaces the version with sequence number " + before);
                }};
}

Pattern EarlierLsps::csnp_with_new_version() const
{
    const auto new_entry = [*this](const Record& record) -> std::optional<LspEntry> {
        const auto* csnp = record.frame.isis<wire::isis::Csnp>();
        if (csnp == nullptr) {
            return std::nullopt;
        }
        for (const LspEntry& entry : wire::isis::entries<LspEntry>(tlvs_of(record))) {
            // Sequence number zero means that the DUT has no version of the LSP.
            if (entry.id.node.system == dut_ && entry.sequence != 0 && is_new(csnp->level, entry)) {
                return entry;
            }
        }
        return std::nullopt;
    };
    return {.description = "a CSNP that lists a version of the DUT's own LSP that the DUT has not received",
            .matches = [=](const Record& record) { return new_entry(record).has_value(); },
            .subject =
                [=](const Record& record) {
                    const LspEntry entry = new_entry(record).value_or(LspEntry{});
                    return about(record.frame.isis<wire::isis::Csnp>()->level, entry.id)
                        .in(PacketType::csnp)
                        .has(FieldId::sequence_number, Value::sequence(entry.sequence))
                        .expecting("a version that the DUT has received");
                }};
}

bool EarlierLsps::is_new(Level level, const LspEntry& entry) const
{
    const auto earlier = versions_.find({level, entry.id});
    return earlier == versions_.end() || earlier->second.sequence != entry.sequence ||
           (entry.remaining_lifetime > 0 && earlier->second.checksum != entry.checksum);
}

} // namespace gracecheck::judge::isis
