#include "capture/analysis.hpp"

#include "capture/pass.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gracecheck::capture {
namespace {

using judge::monitors::Violation;

constexpr std::size_t max_remarks_of_a_kind = 10;

void add_remarks(std::vector<std::string>& remarks, std::vector<std::string> more, const char* noun)
{
    if (more.size() > max_remarks_of_a_kind) {
        const std::size_t rest = more.size() - max_remarks_of_a_kind;
        more.resize(max_remarks_of_a_kind);
        more.push_back(fmt::format("The same applies to {} more {}.", rest, noun));
    }
    remarks.insert(remarks.end(), more.begin(), more.end());
}

std::vector<std::string> remarks_on(const Layout& layout, const Pass& first)
{
    std::vector<std::string> links;
    links.reserve(layout.joined.size());
    for (const auto& [link, real] : layout.joined) {
        links.push_back(fmt::format("The hellos show that {} and {} are {}.", first.name_of(real), first.name_of(link),
                                    layout.duplicated.contains(real) ? "the same link" : "two directions of one link"));
    }
    std::vector<std::string> clocks;
    const Shifts& shifts = layout.estimate.shifts;
    const auto place = [&](std::size_t clock) {
        const auto& [link, routers] = layout.places.at(clock);
        return fmt::format("{} (routers {}{})", first.name_of(link),
                           fmt::join(routers.begin(),
                                     std::next(routers.begin(), std::min<std::ptrdiff_t>(std::ssize(routers), 3)),
                                     ", "),
                           routers.size() > 3 ? " and others" : "");
    };
    for (std::size_t clock = 0; clock < shifts.size(); ++clock) {
        if (shifts[clock] > 0s && layout.estimate.is_measured[clock]) {
            clocks.push_back(fmt::format(
                "The clock of {} is about {:.{}f} s behind the clock of {}. The analysis corrects for that.",
                place(clock), in_seconds(shifts[clock]), shifts[clock] < 1ms ? 6 : 3,
                place(std::ranges::min_element(shifts) - shifts.begin())));
        }
    }
    std::vector<std::string> remarks;
    add_remarks(remarks, std::move(links), "links");
    add_remarks(remarks, std::move(clocks), "clocks");
    return remarks;
}

/// A violation stands only if it shows however the clocks are set, as far as the packets leave that open.
void set_aside_what_clocks_explain(Pass& pass, const Layout& layout, const Reopen& reopen, const Hints& hints)
{
    std::set<Violation> standing = pass.observer().timed_violations();
    std::set<Violation> refuted;
    for (const Shifts& shifts : layout.estimate.alternatives) {
        if (standing.empty()) {
            break;
        }
        const std::set<Violation> found = Pass(*reopen(), hints, layout, shifts).observer().timed_violations();
        std::erase_if(standing,
                      [&](const Violation& each) { return !found.contains(each) && refuted.insert(each).second; });
    }
    pass.observer().suspect(refuted, "the clocks of the links may differ slightly");
}

} // namespace

Analysis analyze(File& file, const Hints& hints, const judge::Catalogue& catalogue)
{
    return Pass(file, hints).finish(catalogue);
}

Analysis analyze(File& file, const Reopen& reopen, const Hints& hints, const judge::Catalogue& catalogue)
{
    Pass first(file, hints);
    if (first.is_untouched()) {
        return first.finish(catalogue);
    }
    first.observer().begin_anew(); // This frees the monitors' memory.
    const Layout layout = first.survey().layout();
    const Shifts& shifts = layout.estimate.shifts;
    std::optional<Pass> corrected;
    if (!layout.joined.empty() || std::ranges::any_of(shifts, [](Duration each) { return each > 0s; })) {
        corrected.emplace(*reopen(), hints, layout, shifts);
    }
    Pass& best = corrected ? *corrected : first;
    set_aside_what_clocks_explain(best, layout, reopen, hints);
    Analysis analysis = best.finish(catalogue);
    std::ranges::copy(remarks_on(layout, first), std::back_inserter(analysis.statistics.remarks));
    return analysis;
}

} // namespace gracecheck::capture
