#include "judge/sampler.hpp"

namespace gracecheck::judge {

Sampler::Sampler(const Trace& trace, const Condition& condition)
    : trace_(&trace), observe_(condition.observe),
      seen_(std::ranges::lower_bound(trace.records, trace.sessions.size() - 1, {}, &Record::session) -
            trace.records.begin())
{
}

const std::optional<Sample>& Sampler::latest()
{
    const auto end = trace_->records.end();
    for (auto record = trace_->records.begin() + static_cast<std::ptrdiff_t>(seen_); record != end; ++record) {
        if (record->sender != Sender::dut) {
            continue;
        }
        if (std::optional<Reading> reading = observe_(*record)) {
            latest_ = {&*record, std::move(*reading)};
        }
    }
    seen_ = trace_->records.size();
    return latest_;
}

bool Sampler::holds()
{
    const std::optional<Sample>& sample = latest();
    return sample && sample->reading.holds;
}

} // namespace gracecheck::judge
