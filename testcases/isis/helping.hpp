// The fixture for IS-IS cases in which the DUT is the helper.
#pragma once

#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {

inline constexpr const char* immediate_ra = "rfc8706/3.2.1/immediate-ra";
inline constexpr const char* adjacency_kept = "rfc8706/4.1/adjacency-kept";
inline constexpr const char* helper_forwards = "rfc8706/3.2.1/helper-forwards";

/// A scene in which the DUT is the helper. The constructor returns when the network has converged and is quiet.
/// The neighbor's holding time is the long one.
class Helping : public Scene {
public:
    using Edit = std::function<void(Pdu&)>;

    Helping(Lab& lab, const Network& network, Options options = {});

    [[nodiscard]] Seconds holding_time() const { return std::chrono::ceil<Seconds>(neighbor().config().holding_time); }

    /// Adds a third router to the LAN, and waits until the network is quiet again.
    Peer& add_third(std::uint8_t priority, bool capable = true, std::optional<wire::MacAddress> mac = {});
    /// The neighbor sends a hello just after one of the DUT's, and then goes silent. Returns that hello.
    const Record& go_silent();
    /// The same, and lets this long pass.
    const Record& go_silent_for(Duration length);
    /// Waits for a periodic hello from the DUT, so that the next periodic hello is a whole interval away.
    void await_dut_hello();

    /// A hello from `from` with this Restart TLV, in the edition's form.
    [[nodiscard]] speaker::Transmission hello(const Peer& from, Level level, Restart restart,
                                              const Edit& edit = {}) const;
    /// Sends such a hello on each circuit, and returns the first hello.
    const Record& send(const Peer& from, const Restart& restart, const Edit& edit = {});
    /// The RR of a router that has forgotten its adjacencies.
    const Record& request(const Peer& from)
    {
        return send(from, {.rr = true}, forgetting(ThreeWayState::initializing));
    }
    const Record& request() { return request(neighbor()); }
    /// Removes all neighbors from a hello. A point-to-point hello gets this three-way state.
    static Edit forgetting(ThreeWayState state);

    /// Checks that each circuit has an answer at once, and returns the first circuit's.
    const Record* expect_answer(std::string_view requirement, const Record& stimulus, const Flags& flags);
    const Record* expect_ra(const Record& stimulus)
    {
        return expect_answer(immediate_ra, stimulus, {.rr = false, .ra = true});
    }
    /// Checks that an RA or PA gives the time that is left until `expiry`.
    bool expect_remaining_time(std::string_view requirement, const Record& stimulus, const Record& answer, Time expiry);
    bool expect_addressee(std::string_view requirement, const Record& stimulus, const Record& answer);

    /// Both the DUT's hellos and its LSPs show the adjacency with the neighbor as up.
    [[nodiscard]] judge::Condition up(Level level) const;
    /// Checks that the adjacency lasts until just before `expiry`.
    bool expect_kept(std::string_view requirement, const Record& stimulus, Time expiry);
    /// The same in Planned Restart State, which the DUT may end for any new LSP, even for its own refresh.
    /// The check is undecided if the DUT has ended it after such an LSP.
    bool expect_plan_kept(std::string_view requirement, const Record& stimulus, Time expiry);
    /// Checks that the adjacency is gone just after `expiry`.
    bool expect_gone(std::string_view requirement, const Record& stimulus, Time expiry);

    /// Ends the neighbor's restart, and checks the traffic since the frame `start`.
    void close(const Record& start) const;

private:
    [[nodiscard]] bool may_be_regular(const Record& stimulus, const Record& answer, const Circuit& circuit) const;

    // helping_end.cpp
    /// Declares the loss that the neighbor's hellos, or their absence, have allowed. Returns whether there is one.
    [[nodiscard]] bool excuse_loss(const Record& start) const;
};

} // namespace gracecheck::testcases::isis
