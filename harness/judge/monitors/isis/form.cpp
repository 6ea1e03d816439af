#include "judge/monitors/isis/form.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::array<std::string_view, 5> flag_names{"RR", "RA", "SA", "PR", "PA"};
constexpr std::size_t max_ranges = 10'000;

/// "RA and SA set"
std::string flags_of(const Restart& tlv)
{
    std::vector<std::string_view> set;
    for (unsigned bit = 0; bit < flag_names.size(); ++bit) {
        if ((tlv.flags() >> bit & 1U) != 0) {
            set.push_back(flag_names.at(bit));
        }
    }
    return set.empty() ? "no restart flag set" : fmt::format("{} set", fmt::join(set, " and "));
}

bool has_invalid_flags(const Restart& tlv)
{
    return std::popcount(tlv.flags() & 0x1fU) > (tlv.rr && tlv.sa ? 2 : 1);
}

bool lacks_remaining_time(const Restart& tlv)
{
    return (tlv.ra || tlv.pr || tlv.pa) && !tlv.remaining_time;
}

bool lacks_neighbor(const Restart& tlv)
{
    return (tlv.ra || tlv.pa) && !tlv.neighbor;
}

bool has_spare_fields(const Restart& tlv)
{
    return !tlv.ra && !tlv.pa && (tlv.neighbor || (tlv.remaining_time && !tlv.pr));
}

Subject invalid_flags(const Restart& tlv)
{
    return about(PacketType::hello)
        .has(FieldId::restart_flags, fmt::format("{:#04x}", tlv.flags()))
        .expecting("at most one flag, or RR and SA")
        .when("with " + flags_of(tlv));
}

Subject absent_remaining_time(const Restart& tlv)
{
    return about(PacketType::hello).contains(FieldId::remaining_time, false).when("although it has " + describe(tlv));
}

Subject absent_neighbor(const Restart& tlv)
{
    return about(PacketType::hello)
        .contains(FieldId::restarting_neighbor, false)
        .when("although it has " + flags_of(tlv));
}

Subject spare_field(const Restart& tlv)
{
    return about(PacketType::hello)
        .contains(tlv.neighbor ? FieldId::restarting_neighbor : FieldId::remaining_time, true)
        .when("although it has " + flags_of(tlv));
}

} // namespace

constexpr FormRule valid_flags{"rfc8706/3.2/valid-flag-combinations", "sets at most one restart flag, or RR and SA",
                               has_invalid_flags, invalid_flags};
constexpr FormRule remaining_time_present{"rfc8706/3.2/remaining-time-present",
                                          "gives a Remaining Time in each RA, PR and PA", lacks_remaining_time,
                                          absent_remaining_time};
constexpr FormRule neighbor_present{"rfc8706/3.2/neighbor-id-present",
                                    "gives a Restarting Neighbor System ID in each RA and PA", lacks_neighbor,
                                    absent_neighbor};
constexpr FormRule no_spare_fields{"rfc8706/3.2/optional-fields-omitted",
                                   "omits the Restart TLV fields that the flags do not require", has_spare_fields,
                                   spare_field};

Subject length_subject(const Tlvs& tlvs, Value expected)
{
    const auto tlv = std::ranges::find(tlvs, Restart::code, &Tlv::code);
    return tlv == tlvs.end() ? about(PacketType::hello).contains(FieldId::restart_tlv, false)
                             : about(PacketType::hello)
                                   .has(FieldId::restart_tlv_length, tlv->value.size())
                                   .expecting(std::move(expected));
}

std::string describe(const Restart& tlv)
{
    std::string text = flags_of(tlv);
    text += tlv.remaining_time ? fmt::format(", Remaining Time {} s", *tlv.remaining_time) : "";
    return text + (tlv.neighbor ? ", for " + tlv.neighbor->str() : "");
}

void Coverage::add(LspId start, LspId end)
{
    const auto reaches = [](LspId last, LspId first) { return last >= first || last.successor() == first; };
    if (end < start || ranges_.size() >= max_ranges) {
        return;
    }
    auto next = ranges_.upper_bound(start);
    if (next != ranges_.begin() && reaches(std::prev(next)->second, start)) {
        --next;
        start = next->first;
    }
    for (; next != ranges_.end() && reaches(end, next->first); next = ranges_.erase(next)) {
        end = std::max(end, next->second);
    }
    ranges_[start] = end;
}

bool Coverage::is_complete() const
{
    return !ranges_.empty() && ranges_.begin()->first == LspId{} && ranges_.begin()->second == last_lsp_id;
}

Subject Coverage::gap_subject(const Csnp& last) const
{
    const bool has_start = !ranges_.empty() && ranges_.begin()->first == LspId{};
    const LspId gap = has_start ? ranges_.begin()->second.successor() : LspId{};
    // A gap before the CSNP says nothing against the CSNP's End LSP ID.
    if (gap < last.start) {
        return about(PacketType::csnp)
            .was_sent()
            .when(fmt::format("with Start LSP ID {}, and no CSNP covers LSP ID {}", last.start.str(), gap.str()));
    }
    return about(PacketType::csnp)
        .has(FieldId::lsp_range, last.end)
        .expecting("CSNPs that cover every LSP ID")
        .when("and no CSNP covers LSP ID " + gap.str());
}

} // namespace gracecheck::judge::monitors::isis
