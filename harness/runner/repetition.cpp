#include "runner/repetition.hpp"

#include "report/folder.hpp"

#include <algorithm>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;
using report::CaseResult;

/// Among equal verdicts, one that the baseline does not know must not hide behind one that it does.
bool is_graver(const CaseResult& one, const CaseResult& other)
{
    if (one.judgement.verdict == other.judgement.verdict) {
        return one.change() != report::Change::none && other.change() == report::Change::none;
    }
    judge::Judgement both{other.judgement.verdict};
    both.raise(one.judgement.verdict, "");
    return both.verdict == one.judgement.verdict;
}

void count(std::vector<report::Repeat>& repeats, const CaseResult& result)
{
    const std::set<std::string> broken = result.broken();
    auto same = std::ranges::find_if(repeats, [&](const report::Repeat& each) {
        return each.verdict == result.judgement.verdict && each.broken == broken;
    });
    if (same == repeats.end()) {
        same = repeats.insert(same, {result.judgement.verdict, broken});
    }
    ++same->count;
}

} // namespace

fs::path Repetition::folder_of(std::size_t round) const
{
    return rounds_ == 1 ? folder_ : folder_ / report::scratch_folder / std::to_string(round);
}

std::optional<CaseResult> Repetition::add(std::size_t round, CaseResult result)
{
    if (rounds_ == 1) {
        return result;
    }
    const std::string id = result.id;
    const fs::path own = fs::path("cases") / id;
    Tally& tally = tallies_[id];
    count(tally.repeats, result);
    const bool is_first = ++tally.done == 1;
    if (is_first || is_graver(result, tally.worst)) {
        tally.worst = std::move(result);
        std::swap(tally.worst_round, round);
    }
    if (!is_first) {
        fs::remove_all(folder_of(round) / own);
    }
    if (tally.done < rounds_) {
        return std::nullopt;
    }
    if (const fs::path evidence = folder_of(tally.worst_round) / own; fs::exists(evidence)) {
        fs::create_directories((folder_ / own).parent_path());
        fs::rename(evidence, folder_ / own);
    }
    Tally whole = std::move(tallies_.extract(id).mapped());
    std::ranges::stable_sort(whole.repeats, std::greater(), &report::Repeat::count);
    whole.worst.repeats = std::move(whole.repeats);
    return std::move(whole.worst);
}

void Repetition::clear() const
{
    fs::remove_all(folder_ / report::scratch_folder);
}

} // namespace gracecheck::runner
