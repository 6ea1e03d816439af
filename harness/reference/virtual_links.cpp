#include "reference/virtual_links.hpp"

namespace gracecheck::reference {

std::vector<lab::Arrival> VirtualLinks::receive(Time deadline)
{
    std::vector<lab::Arrival> arrivals;
    while (arrivals.empty() && now_ < deadline) {
        now_ = std::min(deadline, inbox_.empty() ? std::max(dut_wakeup(), now_ + 1ms) : now_ + 1ms);
        for (const speaker::Transmission& sent : run_dut(std::exchange(inbox_, {}))) {
            arrivals.push_back({now_, sent.link, encode(sent.frame)});
        }
    }
    return arrivals;
}

} // namespace gracecheck::reference
