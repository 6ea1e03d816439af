#include "testcases/sweep/reduction.hpp"

#include <map>

namespace gracecheck::testcases::sweep {

std::optional<Series> reduce(Series whole, const std::function<bool(Series)>& kills)
{
    std::optional<Series> shortest;
    std::map<std::pair<std::size_t, std::size_t>, bool> tried;
    const auto part_kills = [&](std::size_t begin, std::size_t end) {
        const auto [entry, is_new] = tried.try_emplace({begin, end});
        if (const Series part{whole.at(begin), end - begin}; is_new && kills(part)) {
            entry->second = true;
            shortest = part;
        }
        return entry->second;
    };

    // The DUT had answered after each of the others, so the last is by far the likeliest.
    if (part_kills(whole.size - 1, whole.size)) {
        return shortest;
    }
    std::size_t begin = 0;
    for (std::size_t too_late = whole.size - 1; too_late - begin > 1;) {
        const std::size_t middle = (begin + too_late) / 2;
        (part_kills(middle, whole.size) ? begin : too_late) = middle;
    }
    // The first that is needed may have started a timer, and need no other.
    if (part_kills(begin, begin + 1)) {
        return shortest;
    }
    std::size_t end = whole.size;
    for (std::size_t too_early = begin + 1; end - too_early > 1;) {
        const std::size_t middle = (too_early + end) / 2;
        (part_kills(begin, middle) ? end : too_early) = middle;
    }
    part_kills(begin, end); // If nothing shorter did, the whole has yet to be tried.
    return shortest;
}

} // namespace gracecheck::testcases::sweep
