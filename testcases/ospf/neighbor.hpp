// Controls one adjacency between an emulated OSPF router and the DUT, and that router's restart.
#pragma once

#include "judge/ospf.hpp"
#include "script/story.hpp"
#include "speaker/ospf/router.hpp"
#include "testcases/addresses.hpp"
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

/// When the period of a grace-LSA that this frame carries ends, if it has one.
std::optional<Time> end_of_period(const Record& record, const Lsa& lsa);

/// The sequence number of the first instance of an LSA that the tester makes.
inline std::int32_t first_sequence(const script::Lab& lab)
{
    return initial_sequence_number + static_cast<std::int32_t>(lab.sequence_base());
}

/// One adjacency of an emulated router with the DUT, and the steps of that router's graceful restart.
class Neighbor {
public:
    Neighbor(script::Lab& lab, std::string name, Router& router, std::size_t interface, const Adjacency& adjacency)
        : lab_(&lab), timing_(lab), name_(std::move(name)), router_(&router), interface_(interface),
          adjacency_(adjacency)
    {
    }

    /// Another adjacency of the same router, which takes part in `restart`, `await_full` and `finish_restart`.
    void set_twin(Neighbor& twin) { twin_ = &twin; }

    /// OSPFv2: the Link Data by which the DUT's router-LSA tells this link from a parallel link.
    void set_link_data(std::uint32_t data) { adjacency_.parallel = data; }

    /// A sentence about this router, for a step: "The witness stops sending packets."
    [[nodiscard]] std::string says(const std::string& act) const { return "The " + name_ + " " + act + "."; }
    /// Records the step that this router takes next.
    void step(const std::string& act) const { lab_->step(says(act)); }

    [[nodiscard]] Router& router() const { return *router_; }
    [[nodiscard]] RouterId id() const { return adjacency_.neighbor.id; }
    [[nodiscard]] wire::Ipv4Address address() const { return adjacency_.neighbor.address; }
    [[nodiscard]] wire::LinkId link() const { return interface().config.port.link; }
    [[nodiscard]] Segment segment() const { return {link(), adjacency_.area}; }
    [[nodiscard]] const speaker::ospf::Interface& interface() const { return router_->interface(interface_); }
    [[nodiscard]] const Adjacency& adjacency() const { return adjacency_; }
    [[nodiscard]] judge::Condition advertised() const { return advertises(adjacency_); }
    [[nodiscard]] NeighborState state() const { return router_->state_of(adjacency_.dut.id, interface_); }
    [[nodiscard]] bool is_full() const { return state() == NeighborState::full; }
    /// The DUT's last Database Description to this router.
    [[nodiscard]] judge::Pattern last_description() const;
    /// This router's copies of the LSAs of one kind from `origin`, except flushed LSAs.
    [[nodiscard]] std::vector<Lsa> lsas_of(RouterId origin, LsaKind kind) const;
    /// The same for the grace-LSAs on this link.
    [[nodiscard]] std::vector<Lsa> grace_lsas_of(RouterId origin) const;
    [[nodiscard]] speaker::Transmission frame(PacketBody body) const
    {
        return router_->frame(std::move(body), interface_);
    }
    [[nodiscard]] LsaKey grace_key() const { return grace_lsa_key(id(), router_->config().version, interface().id); }
    /// Whether a grace-LSA on its network needs an interface address.
    [[nodiscard]] bool is_known_by_address() const;

    /// The period, the reason, and the address where that is needed.
    [[nodiscard]] GraceLsa grace_tlvs(const Grace& grace = {}) const;
    /// The next instance of its grace-LSA.
    Lsa grace_lsa(const GraceLsa& tlvs, Seconds age = {});
    Lsa grace_lsa(const Grace& grace = {}) { return grace_lsa(grace_tlvs(grace), grace.age); }

    /// The flush of its last grace-LSA, which ends the DUT's duty to help.
    const Lsa& flushed_grace_lsa();
    /// Deletes the DUT's grace-LSAs on this link from the router's database, and tells nobody.
    void forget_grace_lsas() const;
    /// Floods an LSA on this adjacency's link, and does not wait.
    void flood(const Lsa& lsa) const { router_->flood(lsa, interface_); }
    /// What the router does by sending this grace-LSA, for a step.
    [[nodiscard]] std::string act_of(const Lsa& lsa) const;

    /// Floods an LSA, waits for the DUT to acknowledge it if it will, and returns the frame that first carried it.
    const Record& announce(const Lsa& lsa);
    const Record& announce(const Grace& grace = {}) { return announce(grace_lsa(grace)); }
    /// Waits for its next hello, after which the DUT's inactivity timer starts again.
    const Record& next_hello();
    /// Stops sending packets.
    void go_down();
    /// Stops sending packets on this adjacency only. As in a restart, the router's LSAs keep listing the DUT.
    void mute();
    /// Announces a restart, and goes down. A twin asks for a period that outlasts the case.
    const Record& restart(const Lsa& lsa);
    const Record& restart(const Grace& grace = {}) { return restart(grace_lsa(grace)); }

    /// Goes down without warning, and after `outage` sends a grace-LSA with reason 0 before any hello (section 5).
    const Record& crash(Duration outage);
    const Record& crash() { return crash(timing_.hello); }

    /// Starts again as a restarting router that goes no further than `limit`, and returns its first hello.
    const Record& come_back(NeighborState limit = NeighborState::full);
    /// Comes back, and waits until the DUT has shown that its side of the adjacency is no longer Full either.
    void come_back_and_stall(NeighborState limit);
    /// Waits until its side of the adjacency has come this far.
    void await(NeighborState least);
    void await_full();
    /// Ends whatever the script has done to hold the router's packets or adjacencies back.
    void release() const;
    /// Flushes its last grace-LSA and does nothing else.
    const Record& flush_grace_lsa();
    /// Leaves graceful restart as RFC 3623 2.3 says, and returns the frame with the flush.
    const Record& finish_restart();

    /// When the grace period of the grace-LSA in this frame ends.
    [[nodiscard]] Time expiry(const Record& announcement) const;
    [[nodiscard]] Time went_down() const { return went_down_; }
    /// From when the DUT is free to stop helping. Nothing unless the router has asked for help and not yet finished.
    [[nodiscard]] std::optional<Time> end_of_help() const { return end_of_help_; }
    /// The next grace-LSA has this sequence number.
    void set_grace_sequence(std::int32_t sequence) { next_sequence_ = sequence; }

private:
    /// When help ends, the DUT elects a DR by the last hello, which must not be the blank hello of a new start.
    void declare_role();
    /// Which adjacency this is, if the router has two.
    [[nodiscard]] std::string where() const;
    /// What sets a grace-LSA apart, as it is on the wire.
    [[nodiscard]] std::string described(const Lsa& lsa) const;
    const Record& delivered(const judge::Pattern& pattern, const LsaHeader& header, const std::string& act);

    script::Lab* lab_;
    Timing timing_;
    std::string name_;
    Router* router_;
    std::size_t interface_;
    Adjacency adjacency_;
    Neighbor* twin_ = nullptr;
    std::int32_t next_sequence_ = first_sequence(*lab_);
    Lsa last_grace_lsa_;
    Time went_down_{};
    std::optional<Time> end_of_help_;
};

} // namespace gracecheck::testcases::ospf
