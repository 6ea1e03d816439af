// The file is big-endian, which the format allows and its byte-order magic announces.
#include "report/pcapng.hpp"

#include <fmt/core.h>

namespace gracecheck::report {
namespace {

using wire::Bytes;
using wire::ByteView;
using wire::Writer;

constexpr std::uint32_t section_header_block = 0x0a0d0d0a;
constexpr std::uint32_t interface_description_block = 1;
constexpr std::uint32_t enhanced_packet_block = 6;
constexpr std::uint32_t byte_order_magic = 0x1a2b3c4d;
constexpr std::uint32_t unknown_length = 0xffffffff;
constexpr std::uint16_t linktype_ethernet = 1;

constexpr std::uint16_t opt_comment = 1;
constexpr std::uint16_t shb_userappl = 4;
constexpr std::uint16_t if_name = 2;
constexpr std::uint16_t if_tsresol = 9;
constexpr std::uint16_t epb_flags = 2;
constexpr std::uint16_t epb_packetid = 5;
constexpr std::uint8_t nanoseconds = 9;
constexpr std::uint32_t inbound = 1;
constexpr std::uint32_t outbound = 2;

void add_padded(Writer& out, ByteView value)
{
    out.bytes(value).bytes(Bytes((4 - value.size() % 4) % 4));
}

void add_option(Writer& out, std::uint16_t code, ByteView value)
{
    add_padded(out.u16(code).u16(value.size()), value);
}

void add_option(Writer& out, std::uint16_t code, std::string_view text)
{
    add_option(out, code, Bytes(text.begin(), text.end()));
}

/// Ends the options in `body`, and frames it.
void add_block(Writer& file, std::uint32_t type, Writer body)
{
    body.u32(0);
    const std::size_t length = body.size() + 12;
    file.u32(type).u32(length).bytes(body.view()).u32(length);
}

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
    Writer file;
    Writer section;
    section.u32(byte_order_magic).u16(1).u16(0).u32(unknown_length).u32(unknown_length);
    add_option(section, shb_userappl, judge::own_application);
    add_option(section, opt_comment, trace.assumed.str());
    if (!result.id.empty()) {
        add_option(
            section, opt_comment,
            printable(fmt::format("{}: {}. Verdict: {}. The filter frame.comment shows the steps and the checks.",
                                  result.id, result.title, name_of(result.judgement.verdict))));
    }
    add_block(file, section_header_block, std::move(section));

    for (const std::string& name : trace.link_names) {
        Writer interface;
        interface.u16(linktype_ethernet).u16(0).u32(0);
        add_option(interface, if_name, name);
        add_option(interface, if_tsresol, Bytes{nanoseconds});
        add_block(file, interface_description_block, std::move(interface));
    }

    // The first DUT needs no comment.
    std::optional<std::size_t> session = trace.clearings.empty() ? std::optional<std::size_t>(0) : std::nullopt;
    for (const judge::Record& record : trace.records) {
        const auto stamp =
            static_cast<std::uint64_t>(Duration(epoch.time_since_epoch() + record.time.time_since_epoch()).count());
        Writer packet;
        packet.u32(index_of(record.link)).u32(stamp >> 32U).u32(stamp & 0xffffffffU);
        add_padded(packet.u32(record.bytes.size()).u32(record.bytes.size()), record.bytes);
        add_option(packet, epb_flags, Writer().u32(record.sender == judge::Sender::dut ? inbound : outbound).view());
        // By this a reader can tell whether frames have been taken out of the file.
        add_option(packet, epb_packetid, Writer().u32(0).u32(record.number).view());
        if (std::exchange(session, record.session) != record.session) {
            add_option(packet, opt_comment, beginning_of(record.session, trace));
        }
        if (record.malformed_on_purpose) {
            add_option(packet, opt_comment, malformed_comment);
        }
        for (auto [each, end] = comments.equal_range(record.number); each != end; ++each) {
            add_option(packet, opt_comment, each->second);
        }
        add_block(file, enhanced_packet_block, std::move(packet));
    }
    return {file.view().begin(), file.view().end()};
}

} // namespace gracecheck::report
