// The duration and time types of a case's clock.
#pragma once

#include <chrono>

namespace gracecheck {

using Duration = std::chrono::nanoseconds;
using Seconds = std::chrono::seconds;

/// Tags instants on a case's own clock, which starts at zero and may be real or virtual. Only a lab can read it.
struct CaseClock {};
using Time = std::chrono::time_point<CaseClock, Duration>;

inline constexpr Time never = Time::max();

using namespace std::chrono_literals;

constexpr double in_seconds(Duration duration)
{
    return std::chrono::duration<double>(duration).count();
}

/// The value of a packet field that counts whole seconds.
template <class Field>
constexpr Field seconds_field(Duration duration)
{
    return static_cast<Field>(std::chrono::floor<Seconds>(duration).count());
}

} // namespace gracecheck
