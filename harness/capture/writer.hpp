// Writes packets that were read from other captures as a pcapng file.
#pragma once

#include "capture/file.hpp"

namespace gracecheck::capture {

class Writer {
public:
    using Sink = std::function<void(wire::ByteView)>;

    Writer(Sink sink, const std::string& application, const std::vector<std::string>& comments);

    /// Returns the interface's number.
    std::size_t add(const Interface& interface);
    void add(const Packet& packet);

private:
    void add_block(std::uint32_t type, wire::Writer body);

    Sink sink_;
    std::size_t interfaces_ = 0;
};

} // namespace gracecheck::capture
