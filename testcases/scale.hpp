// The sizes, prefixes and time windows that the scale cases of all protocols share.
#pragma once

#include "script/case.hpp"

/// What the scale cases of all protocols share.
namespace gracecheck::testcases {

/// What `--size` counts in a case.
struct Dimension {
    const char* noun;
    std::size_t usual;
    std::size_t most; ///< What the address plan has room for.
    std::size_t in_selftest;
    /// The time that a slow DUT gets for each.
    Duration pace;
    /// The frames that each may cause, with retransmissions.
    std::size_t frames;
};

/// The pace is the default between two LSPs on a LAN (RFC 1142 7.3.15.6). OSPF has no such figure.
inline constexpr Dimension database_size{"LSAs or LSPs", 10'000, 100'000, 600, 33ms, 50};
inline constexpr Dimension neighbor_count{"neighbors", 64, 200, 4, 3s, 5'000};

script::Needs at_scale(const Dimension& dimension);

/// The host number of a neighbor on the test link, beyond those that a scene has.
constexpr std::uint8_t further_host(std::size_t number)
{
    return static_cast<std::uint8_t>(10 + number);
}

/// One of as many prefixes as a database may have. None overlaps a scene's networks.
wire::IpPrefix bulk_prefix(std::size_t number, bool ipv6);

/// The size of one run, and windows that follow the DUT's progress: it may be slow, but it must not stall.
class Scale {
public:
    /// Ends the case as unsupported if the size is beyond it. `patience` is the longest pause at a small size.
    Scale(script::Lab& lab, const Dimension& dimension, Duration patience);

    [[nodiscard]] std::size_t size() const { return size_; }
    /// For a pause in the DUT's work, which may be a routing calculation over all of it.
    [[nodiscard]] Duration patience() const { return patience_; }
    /// A grace period with room for the size on top of `usual`.
    [[nodiscard]] Seconds grace_period(Duration usual) const;
    /// A DUT that still makes progress then ends the case as inconclusive. `event` is a clause: "the LSPs expire".
    void set_deadline(Time time, std::string event);
    /// Calls `make` with each number below the size, and keeps the event loop turning meanwhile.
    void for_each(const std::function<void(std::size_t)>& make) const;

    /// Waits until `done` holds, or `progress` has had no new reading for too long. Returns when its patience ends.
    Time wait_until(const std::function<bool()>& done, const judge::Condition& progress) const;
    /// Waits for a condition that the case cannot do without, and returns the frame that fulfils it.
    // NOLINTNEXTLINE(modernize-use-nodiscard): the wait is the point, and the frame is an extra.
    const judge::Record& require(const judge::Condition& condition) const;
    /// Checks that the DUT reaches it without stalling, and returns that frame if it does.
    [[nodiscard]] const judge::Record* expect(std::string_view requirement, const judge::Record& stimulus,
                                              const judge::Condition& condition) const;

    /// Starts probes to a bulk prefix, which enter the DUT on one link, and waits until they leave it on the other.
    [[nodiscard]] std::size_t probe(const wire::IpPrefix& prefix, wire::LinkId from, wire::LinkId to) const;
    /// Reports the time between two frames, as "from <start> until the DUT had <deed>".
    void report_time(std::string_view requirement, const std::string& deed, const std::string& start,
                     const judge::Record& from, const judge::Record& to) const;
    /// Reports the loss of all flows from this frame until now.
    void report_traffic(std::string_view requirement, const judge::Record& since) const;

private:
    script::Lab* lab_;
    std::size_t size_;
    Duration pace_;
    Duration patience_;
    Time deadline_;
    std::string deadline_event_ = "the case reached its time limit";
};

} // namespace gracecheck::testcases
