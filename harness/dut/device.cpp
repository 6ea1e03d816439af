#include "dut/device.hpp"

#include <fmt/core.h>

namespace gracecheck::dut {

void Device::write_log(Time time, std::string_view source, std::string_view line)
{
    constexpr std::size_t max_log_size = 8U << 20U;
    if (log_.size() < max_log_size) {
        log_ += fmt::format("{:8.3f} {}: {}\n", in_seconds(time.time_since_epoch()), source, line);
        if (log_.size() >= max_log_size) {
            log_ += "The log is cut here, at 8 MiB.\n";
        }
    }
}

} // namespace gracecheck::dut
