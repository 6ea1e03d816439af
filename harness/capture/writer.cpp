// The file is big-endian, which the format allows and its byte-order magic announces.
#include "capture/writer.hpp"

#include "capture/pcapng_format.hpp"

namespace gracecheck::capture {
namespace {

using namespace pcapng;
using wire::Bytes;
using wire::ByteView;

void add_padded(wire::Writer& out, ByteView value)
{
    out.bytes(value).bytes(Bytes(-value.size() % 4));
}

void add_option(wire::Writer& out, std::uint16_t code, ByteView value)
{
    if (!value.empty()) {
        add_padded(out.u16(code).u16(value.size()), value);
    }
}

void add_option(wire::Writer& out, std::uint16_t code, std::string_view text)
{
    add_option(out, code, Bytes(text.begin(), text.end()));
}

} // namespace

Writer::Writer(Sink sink, const std::string& application, const std::vector<std::string>& comments)
    : sink_(std::move(sink))
{
    constexpr std::uint32_t unknown_length = 0xffffffff;
    wire::Writer body;
    body.u32(byte_order_magic).u16(1).u16(0).u32(unknown_length).u32(unknown_length);
    add_option(body, shb_userappl, application);
    for (const std::string& comment : comments) {
        add_option(body, opt_comment, comment);
    }
    add_block(section_header_block, std::move(body));
}

std::size_t Writer::add(const Interface& interface)
{
    constexpr std::uint8_t nanoseconds = 9;
    wire::Writer body;
    body.u16(interface.link_type).u16(0).u32(0);
    add_option(body, if_name, interface.name);
    add_option(body, if_tsresol, Bytes{nanoseconds});
    add_block(interface_description_block, std::move(body));
    return interfaces_++;
}

void Writer::add(const Packet& packet)
{
    const auto stamp = static_cast<std::uint64_t>(packet.time.value_or(0s).count());
    wire::Writer body;
    body.u32(packet.interface).u32(stamp >> 32U).u32(stamp & 0xffffffffU);
    add_padded(body.u32(packet.bytes.size()).u32(std::max(packet.original_size, packet.bytes.size())), packet.bytes);
    if (packet.direction != Packet::Direction::unknown) {
        add_option(body, epb_flags, wire::Writer().u32(static_cast<std::uint32_t>(packet.direction)).view());
    }
    if (packet.id != 0) {
        add_option(body, epb_packetid, wire::Writer().u32(packet.id >> 32U).u32(packet.id & 0xffffffffU).view());
    }
    for (const std::string& comment : packet.comments) {
        add_option(body, opt_comment, comment);
    }
    add_block(enhanced_packet_block, std::move(body));
}

void Writer::add_block(std::uint32_t type, wire::Writer body)
{
    body.u32(0); // The end of the options.
    const std::size_t length = body.size() + 12;
    sink_(wire::Writer().u32(type).u32(length).bytes(body.view()).u32(length).view());
}

} // namespace gracecheck::capture
