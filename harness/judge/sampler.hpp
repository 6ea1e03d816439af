// Evaluates a condition incrementally while a trace grows.
#pragma once

#include "judge/query.hpp"

namespace gracecheck::judge {

/// Follows a condition through the present session of a trace that grows, and reads each frame once.
class Sampler {
public:
    Sampler(const Trace& trace, const Condition& condition);

    /// The last reading so far, if there is one.
    const std::optional<Sample>& latest();
    bool holds();

private:
    const Trace* trace_;
    std::function<std::optional<Reading>(const Record&)> observe_;
    std::size_t seen_;
    std::optional<Sample> latest_;
};

} // namespace gracecheck::judge
