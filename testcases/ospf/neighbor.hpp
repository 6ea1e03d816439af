#pragma once

#include "judge/ospf.hpp"
#include "speaker/ospf/router.hpp"
#include "testcases/ospf/timing.hpp"
#include "wire/ospf/grace.hpp"

namespace gracecheck::testcases::ospf {

using namespace judge::ospf;
using judge::Record;
using speaker::ospf::NeighborState;
using speaker::ospf::Router;

/// What a grace-LSA asks for.
struct Grace {
    std::optional<Seconds> period; ///< By default, one that outlasts the case.
    RestartReason reason = RestartReason::software_restart;
    Seconds age{}; ///< Before the second that sending adds.
};

/// An emulated neighbour of the DUT, and the steps of its graceful restart.
class Neighbor {
public:
    Neighbor(script::Lab& lab, Router& router, const Adjacency& adjacency)
        : lab_(&lab), timing_(lab), router_(&router), adjacency_(adjacency)
    {
    }

    [[nodiscard]] Router& router() const { return *router_; }
    [[nodiscard]] RouterId id() const { return adjacency_.neighbor.id; }
    [[nodiscard]] wire::Ipv4Address address() const { return adjacency_.neighbor.address; }
    [[nodiscard]] wire::LinkId link() const { return router_->config().interfaces.front().port.link; }
    [[nodiscard]] const Adjacency& adjacency() const { return adjacency_; }
    [[nodiscard]] judge::Condition advertised() const { return advertises(adjacency_); }
    [[nodiscard]] bool is_full() const { return router_->state_of(adjacency_.dut.id) == NeighborState::full; }

    /// The period, the reason, and on a broadcast network the address.
    [[nodiscard]] GraceLsa grace_tlvs(const Grace& grace = {}) const;
    /// The next instance of its grace-LSA.
    Lsa grace_lsa(const GraceLsa& tlvs, Seconds age = {});
    Lsa grace_lsa(const Grace& grace = {}) { return grace_lsa(grace_tlvs(grace), grace.age); }

    /// Floods an LSA, waits for the DUT to acknowledge it if it will, and returns the frame that first carried it.
    const Record& announce(const Lsa& lsa);
    const Record& announce(const Grace& grace = {}) { return announce(grace_lsa(grace)); }
    /// Waits for its next hello, after which the DUT's inactivity timer has its whole run ahead.
    const Record& next_hello();
    /// Falls silent.
    void go_down();
    /// Announces a restart, and goes down.
    const Record& restart(const Lsa& lsa);
    const Record& restart(const Grace& grace = {}) { return restart(grace_lsa(grace)); }

    /// Goes down without a word, and after `outage` sends a grace-LSA with reason 0 ahead of any hello (section 5).
    const Record& crash(Duration outage);
    const Record& crash() { return crash(timing_.hello); }

    /// Starts again as a restarting router that goes no further than `limit`, and returns its first hello.
    const Record& come_back(NeighborState limit = NeighborState::full);
    /// Comes back, and waits until the DUT has shown that its side of the adjacency is no longer Full either.
    void come_back_and_stall(NeighborState limit);
    void await_full();
    /// Flushes its last grace-LSA and does nothing else.
    const Record& flush_grace_lsa();
    /// Leaves graceful restart as RFC 3623 2.3 says, and returns the frame with the flush.
    const Record& finish_restart();

    /// When the grace period of the grace-LSA in this frame ends.
    [[nodiscard]] Time expiry(const Record& announcement) const;
    [[nodiscard]] Time went_down() const { return went_down_; }

private:
    const Record& delivered(const judge::Pattern& pattern, const LsaHeader& header);

    script::Lab* lab_;
    Timing timing_;
    Router* router_;
    Adjacency adjacency_;
    std::int32_t next_sequence_ = initial_sequence_number;
    Lsa last_grace_lsa_;
    Time went_down_{};
};

} // namespace gracecheck::testcases::ospf
