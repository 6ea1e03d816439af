// Limits the work that the processes of a run give a container engine at the same time.
#pragma once

#include "lab/descriptor.hpp"

#include <chrono>

namespace gracecheck::dut {

/// Counts what the processes of a run have asked of a container engine, so that the run adds no DUT while the engine is
/// behind. An engine that is given more than it can do gets slower still, until every command runs into its time-out.
/// The processes inherit it. Each counts once, and no longer when it has ended.
class EngineThrottle {
public:
    /// The engine does so many things at a time well.
    explicit EngineThrottle(int lanes);

    /// Whether the other processes have asked that much of it.
    [[nodiscard]] bool is_busy() const;
    /// For making a container: waits until fewer than `lanes` others have entered.
    void enter();
    /// For the work of a case that is under way, which counts but must not wait.
    void pass();
    /// For work that can wait: enters once the engine is no longer busy, or after so long.
    void give_way(std::chrono::nanoseconds limit);
    void leave();

private:
    [[nodiscard]] bool is_held(int place) const;
    [[nodiscard]] int overflow() const { return 2 * lanes_; }

    int lanes_;
    bool inside_ = false;
    /// A place is a lock on one octet: `lanes_` for `enter`, as many for `pass`, and one that the overflow shares.
    lab::Descriptor file_;
};

} // namespace gracecheck::dut
