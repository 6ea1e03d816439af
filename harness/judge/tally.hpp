// Builds a condition that holds when the DUT's frames have named every item of a list.
#pragma once

#include "judge/query.hpp"

namespace gracecheck::judge {

/// The DUT's frames after `since` have named each of `items` between them. `named` gives the items of one frame, and
/// `deed` follows "the DUT has". Only a frame that names a new item gives a reading.
template <class Item, class Named>
Condition tally(const std::string& deed, const Record& since, const std::vector<Item>& items, const Named& named)
{
    return {"the DUT has " + deed, "the DUT has not " + deed,
            [named, after = since.number, total = items.size(),
             missing = std::set(items.begin(), items.end())](const Record& record) mutable -> std::optional<Reading> {
                const std::size_t before = missing.size();
                if (record.number > after && before > 0) {
                    for (const Item& item : named(record)) {
                        missing.erase(item);
                    }
                }
                if (missing.size() == before) {
                    return std::nullopt;
                }
                return missing.empty() ? reading(true, about(record.frame).was_sent().when("which completes the set"))
                                       : reading(false, judge::missing(std::to_string(missing.size()) + " of the " +
                                                                       std::to_string(total) + " entries")
                                                            .when("starting with " + missing.begin()->str()));
            }};
}

} // namespace gracecheck::judge
