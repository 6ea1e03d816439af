#include "reference/draw.hpp"

#include <fmt/format.h>

namespace gracecheck::reference {

double Draw::pick(std::string_view name, std::initializer_list<double> values)
{
    const double value = dice.one_of(values);
    if (value > 0) {
        switches.push_back(fmt::format("{}={:g}", name, value));
    }
    return value;
}

bool Draw::maybe(std::string_view name, std::size_t odds)
{
    const bool is_on = dice.below(odds) == 0;
    if (is_on) {
        switches.emplace_back(name);
    }
    return is_on;
}

std::vector<std::string> draw_router(std::uint32_t number)
{
    Draw draw(3 * number);
    const double hello_interval = draw.pick("hello_interval", {1, 1, 2, 3, 3, 5, 10, 10});
    draw.pick("retransmit_interval", {1, 2, 5, 5});
    draw.pick("spf_delay", {0, 0, 0, 1, 5, 15});
    draw.pick("outage", {0.001, 0.5, 0.5, 1.3, 2, 4, 7.7, 15, 28, 45, 60, 120});
    // Together, the delays on the way from a packet to its effect stay within the default tolerance.
    for (const char* name : {"hello_handling", "update_handling", "exchange_handling", "forwarding_delay"}) {
        draw.pick(name, {0, 0, 0.002, 0.02, 0.1, 0.25});
    }
    // Each protocol has its own dice, so that a change to one part leaves the other part of each router as it is.
    draw.dice = wire::Dice(3 * number + 1);
    draw_isis(draw, hello_interval);
    draw.dice = wire::Dice(3 * number + 2);
    draw_ospf(draw, hello_interval);
    return draw.switches;
}

} // namespace gracecheck::reference
