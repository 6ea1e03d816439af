#include "report/pcapng.hpp"

#include "capture/writer.hpp"

#include <fmt/core.h>

namespace gracecheck::report {
namespace {

constexpr std::uint16_t linktype_ethernet = 1;

std::string_view beginning_of(std::size_t session, const judge::Trace& trace)
{
    if (trace.clearings.empty()) {
        return judge::fresh_dut_comment;
    }
    return trace.clearings.contains(session) ? judge::clearing_comment : judge::cleared_comment;
}

/// By frame.
std::multimap<std::size_t, std::string> comments_on(const judge::Judgement& judgement)
{
    std::multimap<std::size_t, std::string> comments;
    const auto add = [&](const std::vector<std::size_t>& frames, const std::string& text) {
        constexpr std::size_t longest = 4000; // An option has 64 KiB at most, and an octet may become four.
        for (const std::size_t frame : std::set(frames.begin(), frames.end())) {
            comments.emplace(frame, printable(std::string_view(text).substr(0, longest)));
        }
    };
    for (std::size_t i = 0; i < judgement.steps.size(); ++i) {
        add({judgement.steps[i].frame}, fmt::format("step {}: {}", i + 1, judgement.steps[i].text));
    }
    for (const judge::Check& check : judgement.checks) {
        add(check.frames,
            fmt::format("check {}: {} ({}){}; expected: {}; observed: {}", name_of(check.verdict), check.requirement.id,
                        name_of(check.requirement.level), check.router.empty() ? "" : " for " + check.router,
                        check.expected, check.observed));
    }
    for (const judge::Observation& each : judgement.observations) {
        add(each.frames, fmt::format("note: {}; observed: {}", each.requirement, each.observed));
    }
    return comments;
}

} // namespace

std::string to_pcapng(const judge::Trace& trace, std::chrono::system_clock::time_point epoch, const CaseResult& result)
{
    const std::multimap<std::size_t, std::string> comments = comments_on(result.judgement);
    std::vector<std::string> remarks{trace.assumed.str()};
    if (!result.id.empty()) {
        remarks.push_back(
            printable(fmt::format("{}: {}. Verdict: {}. The filter frame.comment shows the steps and the checks.",
                                  result.id, result.title, name_of(result.judgement.verdict))));
    }
    std::string file;
    capture::Writer writer([&](wire::ByteView bytes) { file.append(bytes.begin(), bytes.end()); },
                           std::string(judge::own_application), remarks);
    for (const std::string& name : trace.link_names) {
        writer.add(capture::Interface{linktype_ethernet, name});
    }
    // The first DUT needs no comment.
    std::optional<std::size_t> session = trace.clearings.empty() ? std::optional<std::size_t>(0) : std::nullopt;
    for (const judge::Record& record : trace.records) {
        using Direction = capture::Packet::Direction;
        // By the id, a reader can tell whether frames have been taken out of the file.
        capture::Packet packet{.interface = index_of(record.link),
                               .time = epoch.time_since_epoch() + record.time.time_since_epoch(),
                               .bytes = record.bytes,
                               .direction =
                                   record.sender == judge::Sender::dut ? Direction::inbound : Direction::outbound,
                               .id = record.number};
        if (std::exchange(session, record.session) != record.session) {
            packet.comments.emplace_back(beginning_of(record.session, trace));
        }
        if (record.malformed_on_purpose) {
            packet.comments.emplace_back(malformed_comment);
        }
        for (auto [each, end] = comments.equal_range(record.number); each != end; ++each) {
            packet.comments.push_back(each->second);
        }
        writer.add(packet);
    }
    return file;
}

} // namespace gracecheck::report
