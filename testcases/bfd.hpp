// The neighbor's end of a BFD session with the DUT, for the cases of all protocols.
#pragma once

#include "script/case.hpp"
#include "speaker/bfd/endpoint.hpp"

namespace gracecheck::testcases {

inline constexpr const char* bfd_detects = "rfc5880/6.8.4/detection-time-expires";
inline constexpr const char* admin_down_ignored = "rfc5882/4.2/admin-down-ignored";
inline constexpr const char* failure_signaled = "rfc5882/4.2.1/failure-signaled";
inline constexpr const char* session_survives = "rfc5882/4.3.1/session-survives-restart";
inline constexpr const char* helper_aborts = "rfc5882/4.3.1/helper-aborts";
inline constexpr const char* restarter_aborts = "rfc5882/4.3.1/restarter-aborts";
inline constexpr const char* unplanned_continues = "rfc5882/4.3.2/unplanned-restart-continues";
inline constexpr const char* bfd_tlv_in_hellos = "rfc6213/3/bfd-tlv-in-hellos";
inline constexpr const char* bfd_measured = "gracecheck/measurement/bfd-session";

/// Which ends of the session set the C bit, and so do not share fate with their control plane.
struct Bfd {
    bool is_dut_independent = false;
    bool is_neighbor_independent = false;

    [[nodiscard]] script::Needs needed() const
    {
        return is_dut_independent ? script::needs("bfd", "bfd.independent") : script::needs("bfd");
    }
};

inline constexpr Bfd shared_fate{};
inline constexpr Bfd independent{true, true};

/// It answers each session that the DUT opens. The neighbor's routing protocol takes no notice of the sessions.
class BfdEnd {
public:
    BfdEnd(script::Lab& lab, const speaker::Port& port, Bfd kind);

    /// How long a DUT needs to detect the neighbor's silence, unless it asks for a longer interval than the neighbor.
    static Duration usual_detection(const script::Lab& lab);

    /// Waits until the sessions are Up, and have their final intervals. Returns false at the limit.
    [[nodiscard]] bool await_up(Duration limit) const;
    /// The same for the set-up, which also needs the DUT's C bit to suit the case.
    void require_up(Duration limit) const;

    /// A failure of the session.
    struct Failure {
        const judge::Record* last = nullptr; ///< The neighbor's last BFD packet.
        Time detected;                       ///< When the DUT's Detection Time expires.
    };

    /// Stops sending BFD packets. Ends the case as unsupported if the DUT now has slower timers than the neighbor.
    [[nodiscard]] Failure fail() const;
    /// Starts again in state Down, as BFD does that has restarted with the routing software. Returns that packet.
    [[nodiscard]] const judge::Record& start_anew() const;
    /// Enters state AdminDown, and returns the packet that says so.
    [[nodiscard]] const judge::Record& shut_down() const;
    /// Ends a failure or a shutdown.
    void resume() const { endpoint_->resume(); }
    [[nodiscard]] speaker::bfd::Endpoint& endpoint() const { return *endpoint_; }

    /// Checks that the DUT's session leaves state Up when the Detection Time expires.
    [[nodiscard]] bool expect_detection(const Failure& failure) const;
    /// Checks that the session has been Up at both ends since this frame.
    void expect_up_since(const judge::Record& since) const;
    /// Reports what has become of the session since this frame.
    void report_since(const judge::Record& since) const;

private:
    [[nodiscard]] const judge::Record& last_from(judge::Sender sender) const;
    /// The first packet of either end after this frame whose state is not Up.
    [[nodiscard]] const judge::Record* first_loss(const judge::Record& since) const;
    [[nodiscard]] const judge::Record& tell_next(const std::string& act) const;

    script::Lab* lab_;
    wire::LinkId link_;
    Bfd kind_;
    speaker::bfd::Endpoint* endpoint_;
};

} // namespace gracecheck::testcases
