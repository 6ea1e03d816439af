// Draws legal routers from a seeded space of timers, delays and variations.
#pragma once

#include "wire/dice.hpp"

#include <string>
#include <vector>

namespace gracecheck::reference {

/// The switches of one router, while they are being chosen.
class Draw {
public:
    explicit Draw(std::uint32_t seed) : dice(seed) {}

    /// Gives a numeric switch one of these values, and returns the value.
    double pick(std::string_view name, std::initializer_list<double> values);
    /// Turns a variation on for one router in `odds`, and returns whether it did.
    bool maybe(std::string_view name, std::size_t odds = 3);

    wire::Dice dice;
    std::vector<std::string> switches;
};

/// The switches of the drawn router with this number. They are the same on every platform.
std::vector<std::string> draw_router(std::uint32_t number);

// The part of each protocol. `hello_interval` is in seconds.
void draw_isis(Draw& draw, double hello_interval);
void draw_ospf(Draw& draw, double hello_interval);

} // namespace gracecheck::reference
