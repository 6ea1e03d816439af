// Rewrites a gracecheck capture into the file formats and encapsulations of other capture tools.
#pragma once

#include "support.hpp"
#include "wire/bytes.hpp"

/// Turns one of gracecheck's captures into the forms that other people's have.
namespace gracecheck::tests {

struct Captured {
    std::size_t interface = 0;
    Duration time{};
    wire::Bytes bytes;
    std::size_t cut = 0; ///< How many octets a snap length has taken off.
};

using Packets = std::vector<Captured>;

Packets read_packets(const fs::path& path);
/// All on one interface.
std::string as_pcap(const Packets& packets, std::uint16_t link_type, bool is_little_endian = true,
                    bool has_nanoseconds = false);
std::string as_pcapng(const Packets& packets, std::uint16_t link_type);

struct Form {
    std::string name;
    bool carries_isis = true;
    std::function<std::string(const Packets&)> file;
};

std::vector<Form> capture_forms();

} // namespace gracecheck::tests
