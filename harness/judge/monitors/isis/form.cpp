#include "judge/monitors/isis/form.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <bit>

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::array<std::string_view, 5> flag_names{"RR", "RA", "SA", "PR", "PA"};
constexpr std::size_t max_ranges = 10'000;

} // namespace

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

std::string describe(const Restart& tlv)
{
    std::vector<std::string_view> set;
    for (unsigned bit = 0; bit < flag_names.size(); ++bit) {
        if ((tlv.flags() >> bit & 1U) != 0) {
            set.push_back(flag_names.at(bit));
        }
    }
    std::string text = set.empty() ? "no flag set" : fmt::format("{} set", fmt::join(set, " and "));
    text += tlv.remaining_time ? fmt::format(", {} s remaining", *tlv.remaining_time) : "";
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

} // namespace gracecheck::judge::monitors::isis
