// Splits a list of items into batches that each fit into one packet.
#pragma once

#include <algorithm>
#include <vector>

namespace gracecheck::speaker {

/// Splits `items`, in order, into runs whose sizes add up to at most `capacity`. A larger item gets a run to itself.
template <class Item, class SizeOf>
std::vector<std::vector<Item>> batches(const std::vector<Item>& items, std::size_t capacity, SizeOf size_of)
{
    std::vector<std::vector<Item>> runs;
    std::size_t used = 0;
    for (const Item& item : items) {
        const std::size_t size = size_of(item);
        if (runs.empty() || used + size > capacity) {
            runs.emplace_back();
            used = 0;
        }
        runs.back().push_back(item);
        used += size;
    }
    return runs;
}

} // namespace gracecheck::speaker
