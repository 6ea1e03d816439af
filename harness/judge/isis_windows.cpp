#include "judge/isis_windows.hpp"

namespace gracecheck::judge::isis {
namespace {

// RFC 1142 7.5.
constexpr Duration minimum_lsp_generation_interval = 30s;
constexpr Duration minimum_lsp_transmission_interval = 5s;

} // namespace

Windows::Windows(Duration its_tolerance, Duration retransmit_interval, Duration origination_interval,
                 Duration spf_delay)
    : tolerance(its_tolerance), slack(rounding + tolerance), transmission(2 * retransmit_interval + tolerance),
      origination(origination_interval + tolerance), reaction(origination_interval + transmission),
      routing(reaction + spf_delay), completion(routing + spf_delay)
{
}

Windows::Windows(const Assumptions& assumed)
    : Windows(assumed.tolerance, assumed.retransmit_interval.value_or(minimum_lsp_transmission_interval),
              assumed.origination_interval.value_or(minimum_lsp_generation_interval), assumed.spf_delay.value_or(0s))
{
}

Duration Windows::flooding(std::size_t lsps) const
{
    return transmission + static_cast<Duration::rep>(lsps) * pacing;
}

bool Windows::agree(Duration given, Duration actual) const
{
    return std::chrono::abs(given - actual) <= slack;
}

} // namespace gracecheck::judge::isis
