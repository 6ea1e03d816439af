#include "report/excerpt.hpp"

#include "capture/unwrap.hpp"
#include "report/pcapng.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gracecheck::report {
namespace {

constexpr std::size_t max_frames_of_one = 5'000;
constexpr std::size_t max_frames_of_all = 50'000;
/// Enough for a hello from each router, which gives it its name, and for the fragments of a cited packet.
constexpr std::size_t margin = 60;
constexpr std::size_t no_frame = std::numeric_limits<std::size_t>::max();

struct Wish {
    Excerpt* excerpt;
    std::size_t last = no_frame;
    std::string_view protocol; ///< Empty for any frame.
};

bool is_of(std::string_view protocol, const wire::Frame& frame)
{
    const wire::Protocol wanted = protocol == "ospfv3" ? wire::Protocol::ospfv3 : wire::Protocol::ospfv2;
    return protocol.empty() || frame.as<wire::BfdDatagram>() != nullptr ||
           frame.protocol() == (protocol == "isis" ? wire::Protocol::isis : wanted);
}

CapturedFrame read_frame(const capture::File& file, const capture::Packet& packet, capture::Fragments& fragments)
{
    const capture::Interface& interface = file.interfaces()[packet.interface];
    capture::Unwrapped inside = unwrap(packet, interface, fragments);
    const bool is_own = file.application() == judge::own_application;
    return {.number = packet.number,
            .link =
                (interface.name.empty() ? fmt::format("interface {}", packet.interface) : interface.name) + inside.path,
            .frame = is_own && !inside.frame.protocol() ? wire::decode_frame(packet.bytes) : std::move(inside.frame),
            .is_testers = is_own && packet.direction == capture::Packet::Direction::outbound,
            .is_duts = is_own && packet.direction == capture::Packet::Direction::inbound,
            .is_malformed_on_purpose = is_own && std::ranges::count(packet.comments, malformed_comment) > 0};
}

class Collector {
public:
    Collector(const std::vector<const CaseResult*>& results, std::vector<Excerpt>& excerpts, bool is_analysis)
        : limit_(std::min(max_frames_of_one, max_frames_of_all / std::max<std::size_t>(results.size(), 1)))
    {
        for (std::size_t i = 0; i < results.size(); ++i) {
            const std::vector<std::size_t> frames = cited_frames(*results[i]);
            for (const std::size_t frame : frames) {
                cited_.emplace(frame, &excerpts[i]);
            }
            if (!is_analysis) {
                waiting_.emplace(1, Wish{&excerpts[i]});
            } else if (!frames.empty()) {
                waiting_.emplace(std::max(frames.front(), margin) - margin,
                                 Wish{&excerpts[i], frames.back() + margin, results[i]->protocol()});
            }
        }
    }

    /// The next frame that is wanted after this one.
    [[nodiscard]] std::size_t next_after(std::size_t number) const
    {
        const auto cited = cited_.upper_bound(number);
        return std::min({active_.empty() ? no_frame : number + 1, cited == cited_.end() ? no_frame : cited->first,
                         waiting_.empty() ? no_frame : waiting_.begin()->first});
    }

    void take(const std::shared_ptr<const CapturedFrame>& captured)
    {
        const std::size_t number = captured->number;
        while (!waiting_.empty() && waiting_.begin()->first <= number) {
            active_.push_back(waiting_.extract(waiting_.begin()).mapped());
        }
        std::erase_if(active_, [&](const Wish& wish) {
            wish.excerpt->is_abridged = number <= wish.last && wish.excerpt->frames.size() >= limit_;
            return number > wish.last || wish.excerpt->is_abridged;
        });
        for (const Wish& wish : active_) {
            if (is_of(wish.protocol, captured->frame)) {
                wish.excerpt->frames.push_back(captured);
            }
        }
        for (auto [each, end] = cited_.equal_range(number); each != end; ++each) {
            if (auto& frames = each->second->frames; frames.empty() || frames.back() != captured) {
                frames.push_back(captured);
            }
        }
    }

private:
    std::size_t limit_;
    std::multimap<std::size_t, Wish> waiting_; ///< By their first frame.
    std::vector<Wish> active_;
    std::multimap<std::size_t, Excerpt*> cited_;
};

void collect(capture::File& file, Collector& collector, std::optional<Duration>& zero)
{
    capture::Fragments fragments;
    Duration time{};
    for (std::size_t wanted = collector.next_after(0); wanted != no_frame;) {
        const capture::Packet* packet = file.next();
        if (packet == nullptr) {
            return;
        }
        zero = zero ? zero : packet->time;
        time = zero && packet->time ? *packet->time - *zero : time;
        if (packet->number + margin >= wanted) {
            auto captured = std::make_shared<CapturedFrame>(read_frame(file, *packet, fragments));
            captured->time = time;
            collector.take(captured);
            wanted = collector.next_after(packet->number);
        }
    }
}

} // namespace

std::vector<std::size_t> cited_frames(const CaseResult& result)
{
    std::set<std::size_t> frames;
    for (const judge::Check& check : result.judgement.checks) {
        frames.insert(check.frames.begin(), check.frames.end());
    }
    for (const judge::Observation& each : result.judgement.observations) {
        frames.insert(each.frames.begin(), each.frames.end());
    }
    for (const judge::Event& step : result.judgement.steps) {
        frames.insert(step.frame);
    }
    if (result.restart) {
        for (const judge::Event& event : result.restart->timeline) {
            frames.insert(event.frame);
        }
    }
    frames.erase(0);
    return {frames.begin(), frames.end()};
}

std::vector<Excerpt> read_excerpts(const std::filesystem::path& capture, const std::vector<const CaseResult*>& results,
                                   bool is_analysis)
{
    std::vector<Excerpt> excerpts(results.size());
    Collector collector(results, excerpts, is_analysis);
    std::string problem;
    std::optional<Duration> start;
    try {
        capture::File file(capture);
        collect(file, collector, start);
        problem = file.damage();
    } catch (const std::runtime_error& error) {
        problem = error.what();
    }
    for (Excerpt& excerpt : excerpts) {
        excerpt.problem = problem;
        excerpt.start = start.value_or(0s);
    }
    return excerpts;
}

} // namespace gracecheck::report
