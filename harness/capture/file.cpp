#include "capture/file.hpp"

#include "capture/pcapng_format.hpp"

#include <fmt/core.h>

#include <cmath>

namespace gracecheck::capture {
namespace {

using namespace pcapng;
using wire::ByteView;

constexpr std::uint32_t pcap_microseconds = 0xa1b2c3d4;
constexpr std::uint32_t pcap_nanoseconds = 0xa1b23c4d;
constexpr std::uint32_t pcap_with_interfaces = 0xa1b2cd34;
constexpr std::size_t pcap_header_size = 24;

/// Wireshark gives a number to journal entries and custom blocks too.
constexpr std::array<std::uint32_t, 3> numbered_blocks{9, 0xbad, 0x40000bad};

constexpr std::size_t max_block_size = 16U << 20U;
constexpr std::size_t max_interfaces = 10'000;
constexpr std::size_t max_text_size = 200;
/// The year 2096, so that no sum of times overflows.
constexpr Seconds latest_date{4'000'000'000};

std::string text_of(ByteView bytes)
{
    bytes = bytes.first(std::min(bytes.size(), max_text_size));
    return {bytes.begin(), std::ranges::find(bytes, 0)};
}

Duration time_of(std::uint64_t ticks, const Interface& interface)
{
    // Micro- and nanoseconds are all but universal, and the general way is slow.
    if (interface.resolution == 6 || interface.resolution == 9) {
        const Duration tick = interface.resolution == 9 ? 1ns : 1us;
        const auto count = static_cast<Duration::rep>(std::min<std::uint64_t>(ticks, latest_date / tick));
        return std::clamp<Duration>(count * tick + interface.offset, 0s, latest_date);
    }
    const int exponent = interface.resolution & 0x7f;
    const long double per_second = std::pow(interface.resolution > 0x7f ? 2.0L : 10.0L, exponent);
    const long double nanoseconds = std::min<long double>(ticks * (1e9L / per_second), Duration(latest_date).count());
    return std::clamp<Duration>(Duration(std::llround(nanoseconds)) + interface.offset, 0s, latest_date);
}

} // namespace

/// Reads fields in the file's byte order. Throws wire::Reader::Failure beyond the end.
class File::Fields {
public:
    Fields(ByteView bytes, bool is_little_endian) : bytes_(bytes), is_little_endian_(is_little_endian) {}

    std::uint16_t u16() { return static_cast<std::uint16_t>(number<2>()); }
    std::uint32_t u32() { return static_cast<std::uint32_t>(number<4>()); }
    std::uint64_t u64() { return number<8>(); }
    [[nodiscard]] std::size_t remaining() const { return bytes_.size(); }

    ByteView take(std::size_t count)
    {
        if (count > bytes_.size()) {
            wire::Reader::fail(0, "a field overruns its block");
        }
        return std::exchange(bytes_, bytes_.subspan(count)).first(count);
    }

    ByteView take_padded(std::size_t count)
    {
        const ByteView value = take(count);
        take(std::min(-count % 4, remaining()));
        return value;
    }

    template <class Visit>
    void each_option(Visit visit)
    {
        while (remaining() >= 4) {
            const std::uint16_t code = u16();
            const ByteView value = take_padded(u16());
            if (code == 0) {
                return;
            }
            visit(code, value, Fields(value, is_little_endian_));
        }
    }

private:
    template <std::size_t Size>
    std::uint64_t number()
    {
        const ByteView octets = take(Size);
        std::uint64_t big = 0;
        std::uint64_t little = 0;
#pragma GCC unroll 8
        for (std::size_t i = 0; i < Size; ++i) {
            big = big << 8U | octets[i];
            little |= std::uint64_t{octets[i]} << (8 * i);
        }
        return is_little_endian_ ? little : big;
    }

    ByteView bytes_;
    bool is_little_endian_;
};

File::File(const std::string& path) : source_(path)
{
    const ByteView start = source_.peek(pcap_header_size);
    if (start.size() < pcap_header_size) {
        throw std::runtime_error(damage().empty() ? std::string(start.empty() ? "the file is empty"
                                                                              : "the file is too short to be a capture")
                                                  : damage());
    }
    is_pcapng_ = Fields(start, false).u32() == section_header_block;
    if (bool is_packet = false; !is_pcapng_) {
        read_pcap_header();
    } else if (!read_block(is_packet)) {
        throw std::runtime_error(damage_);
    }
}

std::string File::extension() const
{
    return std::string(is_pcapng_ ? "pcapng" : "pcap") + source_.compression();
}

void File::read_pcap_header()
{
    const ByteView header = source_.take(pcap_header_size);
    is_little_endian_ = header[3] == 0xa1;
    Fields fields(header, is_little_endian_);
    const std::uint32_t magic = fields.u32();
    if (magic != pcap_microseconds && magic != pcap_nanoseconds && magic != pcap_with_interfaces) {
        throw std::runtime_error("the file is neither pcap nor pcapng (plain, or compressed with gzip, zstd, lz4 or "
                                 "xz); convert it with editcap");
    }
    record_header_size_ += magic == pcap_with_interfaces ? 8 : 0;
    fields.take(16);
    // The upper half tells of a frame check sequence, which the packets' own lengths leave out anyway.
    interfaces_ = {{.link_type = static_cast<std::uint16_t>(fields.u32()),
                    .resolution = static_cast<std::uint8_t>(magic == pcap_nanoseconds ? 9 : 6)}};
}

const Packet* File::next()
{
    source_.forgo_copy();
    if (!damage_.empty()) {
        return nullptr;
    }
    if (!is_pcapng_) {
        return read_pcap_record() ? &packet_ : nullptr;
    }
    for (bool is_packet = false; read_block(is_packet);) {
        if (is_packet) {
            return &packet_;
        }
    }
    return nullptr;
}

bool File::stop(const std::string& why)
{
    damage_ = fmt::format("{} after frame {}", source_.damage().empty() ? why : source_.damage(), packet_.number);
    return false;
}

bool File::read_pcap_record()
{
    const ByteView header = source_.take(record_header_size_);
    if (header.size() < record_header_size_) {
        return !header.empty() && stop("the file is truncated");
    }
    Fields fields(header, is_little_endian_);
    const Seconds seconds(fields.u32());
    const Duration fraction = fields.u32() * Duration(interfaces_.front().resolution == 9 ? 1ns : 1us);
    const std::size_t size = fields.u32();
    const std::size_t original_size = fields.u32();
    if (size > max_block_size) {
        return stop(fmt::format("the file has an invalid packet length of {} octets", size));
    }
    const ByteView bytes = source_.take(size);
    if (bytes.size() < size) {
        return stop("the file is truncated");
    }
    ++packet_.number;
    packet_.time = std::min(seconds, latest_date) + fraction;
    packet_.bytes = bytes;
    packet_.is_cut_short = size < original_size;
    packet_.original_size = original_size;
    return true;
}

bool File::read_block(bool& is_packet)
{
    constexpr std::size_t framing = 12;
    const ByteView start = source_.peek(framing);
    if (start.size() < framing) {
        return !start.empty() && stop("the file is truncated");
    }
    if (Fields(start, false).u32() == section_header_block) {
        is_little_endian_ = Fields(start.subspan(8), true).u32() == byte_order_magic;
    }
    Fields header(start, is_little_endian_);
    const std::uint32_t type = header.u32();
    const std::size_t size = header.u32();
    if (size < framing || size > max_block_size) {
        return stop(fmt::format("the file has an invalid block length of {} octets", size));
    }
    const std::size_t padded_size = size + -size % 4;
    const ByteView block = source_.take(padded_size);
    if (block.size() < padded_size) {
        return stop("the file is truncated");
    }
    is_packet = type == enhanced_packet_block || type == simple_packet_block || type == obsolete_packet_block;
    try {
        Fields body(block.subspan(8, padded_size - framing), is_little_endian_);
        if (const std::size_t again = Fields(block.last(4), is_little_endian_).u32();
            again != size && again != padded_size) {
            wire::Reader::fail(0, "the two length fields of a block differ");
        }
        if (is_packet) {
            read_packet(type, body);
        } else if (type == section_header_block) {
            read_section(body);
        } else if (type == interface_description_block) {
            read_interface(body);
        }
    } catch (const wire::Reader::Failure& failure) {
        return stop(failure.what());
    }
    packet_.number += is_packet || std::ranges::count(numbered_blocks, type) > 0 ? 1 : 0;
    return true;
}

void File::read_section(Fields& body)
{
    if (body.u32() != byte_order_magic || body.u16() != 1) {
        wire::Reader::fail(0, "a section has a pcapng version other than 1");
    }
    body.take(10);
    ++section_;
    interfaces_.clear();
    application_.clear();
    comments_.clear();
    body.each_option([&](std::uint16_t code, ByteView value, Fields /*fields*/) {
        if (code == shb_userappl) {
            application_ = text_of(value);
        } else if (code == opt_comment) {
            comments_.push_back(text_of(value));
        }
    });
}

void File::read_interface(Fields& body)
{
    if (interfaces_.size() == max_interfaces) {
        throw std::runtime_error(fmt::format("the capture has more than {} interfaces", max_interfaces));
    }
    Interface& interface = interfaces_.emplace_back(Interface{body.u16()});
    body.take(6);
    body.each_option([&](std::uint16_t code, ByteView value, Fields fields) {
        if (code == if_name) {
            interface.name = text_of(value);
        } else if (code == if_tsresol && !value.empty()) {
            interface.resolution = value.front();
        } else if (code == if_tsoffset) {
            interface.offset = std::clamp(Seconds(static_cast<std::int64_t>(fields.u64())), -latest_date, latest_date);
        }
    });
}

void File::read_packet(std::uint32_t type, Fields& body)
{
    Packet packet{.number = packet_.number};
    if (type != simple_packet_block) {
        packet.interface = type == enhanced_packet_block ? body.u32() : body.u16();
        body.take(type == enhanced_packet_block ? 0 : 2);
    }
    if (packet.interface >= interfaces_.size()) {
        wire::Reader::fail(0, "a packet refers to an interface that the file does not define");
    }
    if (type == simple_packet_block) {
        const std::size_t original_size = body.u32();
        packet.bytes = body.take(std::min(original_size, body.remaining()));
        packet.is_cut_short = packet.bytes.size() < original_size;
        packet.original_size = original_size;
    } else {
        const std::uint64_t high = body.u32();
        packet.time = time_of(high << 32U | body.u32(), interfaces_[packet.interface]);
        const std::size_t size = body.u32();
        packet.original_size = body.u32();
        packet.is_cut_short = size < packet.original_size;
        packet.bytes = body.take_padded(size);
        body.each_option([&](std::uint16_t code, ByteView value, Fields fields) {
            if (code == epb_flags && value.size() == 4) {
                packet.direction = static_cast<Packet::Direction>(fields.u32() % 4 % 3);
            } else if (code == epb_packetid && value.size() == 8) {
                packet.id = fields.u64();
            } else if (code == opt_comment) {
                packet.comments.push_back(text_of(value));
            }
        });
    }
    packet_ = std::move(packet);
}

} // namespace gracecheck::capture
