// Seeded random choices that are the same on every platform.
#pragma once

#include "wire/bytes.hpp"

#include <algorithm>
#include <random>

namespace gracecheck::wire {

/// Choices that follow from a seed. They are the same on every platform: the standard fixes the engine's output, though
/// not that of its distributions. Nor does it fix the order of a call's arguments, so make one choice in a statement.
class Dice {
public:
    explicit Dice(std::uint32_t seed) : engine_(seed) {}

    std::size_t below(std::size_t limit) { return engine_() % limit; }
    std::size_t between(std::size_t least, std::size_t most) { return least + below(most - least + 1); }

    template <class Value>
    Value one_of(std::initializer_list<Value> values)
    {
        return values.begin()[below(values.size())];
    }

    Bytes octets(std::size_t count)
    {
        Bytes bytes(count);
        for (std::uint8_t& octet : bytes) {
            octet = static_cast<std::uint8_t>(below(256));
        }
        return bytes;
    }

    /// One to three different positions in a list of that size, in ascending order.
    std::vector<std::size_t> few_of(std::size_t size)
    {
        std::vector<std::size_t> chosen;
        for (const std::size_t count = between(1, std::min<std::size_t>(3, size)); chosen.size() < count;) {
            const std::size_t next = below(size);
            if (const auto at = std::ranges::lower_bound(chosen, next); at == chosen.end() || *at != next) {
                chosen.insert(at, next);
            }
        }
        return chosen;
    }

private:
    std::mt19937 engine_;
};

} // namespace gracecheck::wire
