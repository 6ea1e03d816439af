// Applies a function to every item of a vector, with one thread for each core.
#pragma once

#include "lab/process.hpp"

#include <atomic>
#include <future>

namespace gracecheck::runner {

/// Does `work` on each item, in a thread for each core. Every thread has ended when it returns or throws.
template <class Item, class Work>
void in_parallel(std::vector<Item>& items, const Work& work)
{
    std::atomic<std::size_t> next = 0;
    std::vector<std::future<void>> workers(lab::core_count());
    for (std::future<void>& worker : workers) {
        worker = std::async(std::launch::async | std::launch::deferred, [&] {
            for (std::size_t i = next++; i < items.size(); i = next++) {
                work(items[i]);
            }
        });
    }
    for (std::future<void>& worker : workers) {
        worker.get();
    }
}

} // namespace gracecheck::runner
