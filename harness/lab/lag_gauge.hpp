// Measures how late the processes of a run wake up, to detect an overloaded machine.
#pragma once

#include "wire/time.hpp"

#include <atomic>

namespace gracecheck::lab {

/// Tells a run how late its cases wake up, in real time. The processes that are forked after it was made share it.
class LagGauge {
public:
    LagGauge();
    LagGauge(const LagGauge&) = delete;
    LagGauge& operator=(const LagGauge&) = delete;
    ~LagGauge();

    void note(Duration lag);
    /// The worst since the last call.
    Duration take() { return Duration(worst_->exchange(0)); }

private:
    using Cell = std::atomic<Duration::rep>;
    static_assert(Cell::is_always_lock_free);

    Cell* worst_;
};

} // namespace gracecheck::lab
