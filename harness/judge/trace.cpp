#include "judge/trace.hpp"

namespace gracecheck::judge {

bool Flow::is_excused(Time sent) const
{
    return std::ranges::any_of(excuses, [&](const Excuse& each) { return each.window.contains(sent); });
}

Record& Trace::add(Time time, wire::LinkId link, Sender sender, wire::Bytes bytes)
{
    // The kernel stamps what arrives and the tester what it sends, so the two can cross by a hair.
    time = records.empty() ? time : std::max(time, records.back().time);
    wire::Frame frame = wire::decode_frame(bytes);
    return records.emplace_back(
        Record{records.size() + 1, time, link, sender, sessions.size() - 1, std::move(bytes), std::move(frame)});
}

Duration Trace::since_first_frame(Time time) const
{
    return records.empty() ? Duration::zero() : std::max(time - records.front().time, Duration::zero());
}

const Record* Trace::last(const std::function<bool(const Record&)>& matches) const
{
    for (std::size_t number = records.size(); number > 0; --number) {
        if (matches(records[number - 1])) {
            return &records[number - 1];
        }
    }
    return nullptr;
}

} // namespace gracecheck::judge
