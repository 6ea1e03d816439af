// Reads packets from pcap and pcapng files.
#pragma once

#include "capture/source.hpp"
#include "wire/time.hpp"

#include <optional>

namespace gracecheck::capture {

struct Interface {
    std::uint16_t link_type = 0;
    std::string name;
    std::uint8_t resolution = 6; ///< As pcapng's if_tsresol.
    Duration offset{};
};

/// It is valid until the next is read.
struct Packet {
    enum class Direction : std::uint8_t { unknown, inbound, outbound };

    std::size_t number = 0; ///< As Wireshark counts.
    std::size_t interface = 0;
    std::optional<Duration> time; ///< Since 1970.
    wire::ByteView bytes;
    bool is_cut_short = false;
    Direction direction = Direction::unknown;
    std::uint64_t id = 0; ///< What the writer has numbered it, if anything.
    std::vector<std::string> comments;
    std::size_t original_size = 0; ///< On the wire.
};

/// A pcap or pcapng file. Not by libpcap, which does not tell a packet's interface and refuses several link types.
class File {
public:
    /// Reads as far as it takes to know the format. Throws std::runtime_error, with the cause, if it is neither.
    explicit File(const std::string& path);

    /// Null at the end, or where the file is damaged. Throws std::runtime_error beyond a limit.
    const Packet* next();

    [[nodiscard]] Source& source() { return source_; }
    /// "pcap" or "pcapng", with ".gz" or the like if it is compressed.
    [[nodiscard]] std::string extension() const;
    /// Why reading ended before the file did, if so.
    [[nodiscard]] const std::string& damage() const { return damage_.empty() ? source_.damage() : damage_; }

    // Of the present section.
    [[nodiscard]] std::size_t section() const { return section_; }
    [[nodiscard]] const std::vector<Interface>& interfaces() const { return interfaces_; }
    [[nodiscard]] const std::string& application() const { return application_; }
    [[nodiscard]] const std::vector<std::string>& comments() const { return comments_; }

private:
    class Fields;

    void read_pcap_header();
    bool read_pcap_record();
    /// Returns whether it has read one. `is_packet` says whether that is in `packet_`.
    bool read_block(bool& is_packet);
    void read_section(Fields& body);
    void read_interface(Fields& body);
    void read_packet(std::uint32_t type, Fields& body);
    bool stop(const std::string& why);

    Source source_;
    bool is_pcapng_ = false;
    bool is_little_endian_ = false;
    std::size_t record_header_size_ = 16;
    std::size_t section_ = 0;
    std::vector<Interface> interfaces_;
    std::string application_;
    std::vector<std::string> comments_;
    Packet packet_;
    std::string damage_;
};

} // namespace gracecheck::capture
