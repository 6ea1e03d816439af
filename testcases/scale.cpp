#include "testcases/scale.hpp"

#include "judge/sampler.hpp"
#include "judge/traffic.hpp"
#include "testcases/addresses.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases {
namespace {

/// RFC 3623 2.1: no more than LSRefreshTime.
constexpr Seconds longest_grace_period = 1800s;
constexpr Duration longest_set_up = 1200s;
/// A single pause may take this part of the time for the whole size.
constexpr int pauses = 30;
constexpr int probes_per_second = 100;

std::size_t size_in(const script::Lab& lab, const Dimension& dimension)
{
    const std::size_t size = lab.parameters().size.value_or(dimension.usual);
    if (size < 1 || size > dimension.most) {
        throw script::Unsupported(
            fmt::format("the case supports 1 to {} {}, but --size is {}", dimension.most, dimension.noun, size));
    }
    return size;
}

/// Whether a reading shows progress since the previous reading. A reading without a subject always does.
bool is_progress(const judge::Reading& previous, const judge::Reading& next)
{
    const auto state = [](const judge::Subject& subject) {
        return std::tie(subject.fact, subject.advertisement, subject.field, subject.entry);
    };
    return !next.subject || state(next.subject) != state(previous.subject);
}

} // namespace

script::Needs at_scale(const Dimension& dimension)
{
    return script::on_request("scale", longest_set_up + longest_grace_period) +
           script::Needs{.selftest_size = dimension.in_selftest};
}

wire::IpPrefix bulk_prefix(std::size_t number, bool ipv6)
{
    const auto octet = [&](unsigned shift) { return static_cast<std::uint8_t>(number >> shift); };
    if (ipv6) {
        return wire::Ipv6Prefix{{{0x20, 0x01, 0x0d, 0xb8, 2, octet(16), octet(8), octet(0)}}, 64};
    }
    // Below these are the router IDs, and between them the remote networks.
    constexpr wire::Ipv4Address low = wire::ipv4(198, 18, 2, 0);
    constexpr wire::Ipv4Address high = wire::ipv4(198, 19, 112, 0);
    constexpr std::uint32_t in_low = remote_network(0).address.value - low.value;
    static_assert(in_low + wire::ipv4(198, 20, 0, 0).value - high.value >= database_size.most);
    const auto offset = static_cast<std::uint32_t>(number);
    return wire::Ipv4Prefix{{offset < in_low ? low.value + offset : high.value + offset - in_low}, 32};
}

Scale::Scale(script::Lab& lab, const Dimension& dimension, Duration patience)
    : lab_(&lab), size_(size_in(lab, dimension)), pace_(dimension.pace),
      patience_(patience + pace_ * static_cast<int>(size_) / pauses), deadline_(lab.now() + longest_set_up)
{
    lab.allow_frames(size_ * dimension.frames);
}

Seconds Scale::grace_period(Duration usual) const
{
    return std::min(std::chrono::ceil<Seconds>(usual + pace_ * static_cast<int>(size_)), longest_grace_period);
}

void Scale::set_deadline(Time time, std::string event)
{
    deadline_ = time;
    deadline_event_ = std::move(event);
}

void Scale::for_each(const std::function<void(std::size_t)>& make) const
{
    constexpr std::size_t per_turn = 1000;
    for (std::size_t number = 0; number < size_; ++number) {
        make(number);
        if ((number + 1) % per_turn == 0) {
            lab_->run_for(1ms);
        }
    }
}

Time Scale::wait_until(const std::function<bool()>& done, const judge::Condition& progress) const
{
    judge::Sampler sampler(lab_->trace(), progress);
    judge::Sample previous;
    Time end = lab_->now() + patience_;
    const auto is_over = [&] {
        if (const auto& sample = sampler.latest(); sample && sample->record != previous.record) {
            if (is_progress(previous.reading, sample->reading)) {
                end = lab_->now() + patience_;
            }
            previous = *sample;
        }
        return done() || lab_->now() >= end;
    };
    if (!lab_->wait_until(is_over, deadline_ - lab_->now())) {
        throw script::Inconclusive(
            fmt::format("{} before {}; try a smaller --size", deadline_event_, progress.if_true));
    }
    return end;
}

const judge::Record& Scale::require(const judge::Condition& condition) const
{
    judge::Sampler sampler(lab_->trace(), condition);
    wait_until([&] { return sampler.holds(); }, condition);
    const std::optional<judge::Sample>& last = sampler.latest();
    if (!last || !last->reading.holds) {
        throw script::Inconclusive(fmt::format("{}, and has made no progress for {:.0f} s{}", condition.if_false,
                                               in_seconds(patience_), last ? ": " + last->reading.text : ""));
    }
    return *last->record;
}

const judge::Record* Scale::expect(std::string_view requirement, const judge::Record& stimulus,
                                   const judge::Condition& condition) const
{
    judge::Sampler sampler(lab_->trace(), condition);
    const Time end = wait_until([&] { return sampler.holds(); }, condition);
    const bool held = lab_->check(requirement, stimulus).until(end).reaches(condition);
    const std::optional<judge::Sample>& last = sampler.latest();
    return held && last ? last->record : nullptr;
}

std::size_t Scale::probe(const wire::IpPrefix& prefix, wire::LinkId from, wire::LinkId to) const
{
    script::Stream stream = stream_to(*lab_, prefix, probes_per_second, from);
    if (const auto* host = std::get_if<wire::Ipv4Prefix>(&prefix)) {
        stream.destination = host->address;
    }
    const std::size_t position = lab_->probe(stream);
    const auto arrives = [&] {
        // The very last may still be under way.
        const std::vector<judge::Flow::Packet>& packets = lab_->trace().flows.at(position).packets;
        return packets.size() > 1 && packets[packets.size() - 2].link == to;
    };
    lab_->require("the DUT forwards probes to " + to_string(stream.destination), arrives, patience_);
    return position;
}

void Scale::report_time(std::string_view requirement, const std::string& deed, const std::string& start,
                        const judge::Record& from, const judge::Record& to) const
{
    lab_->observe(requirement,
                  fmt::format("time to resynchronize: {:.3f} s, from {} until the DUT had {}",
                              in_seconds(to.time - from.time), start, deed),
                  {from.number, to.number});
}

void Scale::report_traffic(std::string_view requirement, const judge::Record& since) const
{
    const judge::Window window{since.time, lab_->now()};
    lab_->run_for(lab_->trace().transit_limit);
    judge::Traffic all;
    for (const judge::Flow& flow : lab_->trace().flows) {
        const judge::Traffic traffic = measure(flow, window);
        all.sent += traffic.sent;
        all.lost += traffic.lost;
        all.longest_gap = std::max(all.longest_gap, traffic.longest_gap);
    }
    lab_->observe(requirement,
                  fmt::format("traffic lost: {} of {} probes in {:.1f} s, longest gap {:.0f} ms", all.lost, all.sent,
                              in_seconds(window.length()), 1000 * in_seconds(all.longest_gap)),
                  {since.number});
}

} // namespace gracecheck::testcases
