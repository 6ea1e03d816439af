// The part of a scenario's stage that is the same in all protocols: time, links, routes, impairments and checks.
#pragma once

#include "script/stage.hpp"
#include "script/story.hpp"
#include "testcases/addresses.hpp"
#include "testcases/bfd.hpp"
#include "testcases/paths.hpp"

namespace gracecheck::testcases::scenario {

using namespace script;
using judge::PacketType;
using judge::Record;

/// From the end of the set-up to the last verb.
inline constexpr Seconds longest_scenario = 1h;
inline constexpr std::int64_t most_neighbors = 200;

inline constexpr const char* back_in_service = "gracecheck/robustness/normal-after-help";
inline constexpr const char* serves_others = "gracecheck/robustness/serves-other-neighbors";

// The emulated routers are numbered. Any further neighbors follow these two.
inline constexpr std::size_t the_neighbor = 0;
inline constexpr std::size_t the_witness = 1;

PacketType type_of(const wire::Frame& frame);
/// Reads the key `bfd` of a topology.
std::optional<Bfd> bfd_in(const Argument& kind);

/// A scenario is a series of rounds. Each round ends with `converge`, which undoes what the script has done to the
/// network, and judges the round. A verb that lets the DUT lose traffic or stop helping must call `disturb`.
class CommonStage : public Stage {
public:
    [[nodiscard]] const Vocabulary& vocabulary() const final { return vocabulary_; }
    void close() final;

protected:
    /// A network behind an emulated router, with the probes to that network.
    struct Route {
        wire::IpPrefix prefix;
        std::size_t flow = 0;
        std::optional<std::size_t> router; ///< None if the route is not judged.
        bool is_advertised = false;
        Time first_advertised = never;
    };

    using Act = std::function<void(std::size_t, const Argument&)>;

    CommonStage(Lab& its_lab, Outline outline) : lab(its_lab), outline_(std::move(outline)) {}

    /// Call this at the end of the set-up. `usual` is the network behind the neighbor.
    void open(std::size_t routers, const wire::IpPrefix& usual, std::size_t usual_flow);
    /// Adds a verb that does something to the network. The windows of later checks begin at that event.
    void add_event(std::string_view owner, std::string_view name, Names parameters, Names options, const Act& act);
    /// Adds a verb of the DUT that says what to check.
    void add_expectation(std::string_view name, Names parameters, Names options,
                         const std::function<std::variant<judge::Pattern, judge::Condition>(const Argument&)>& make);
    /// The present event has happened in this frame.
    void happened(const Record& frame) { stimulus_ = &frame, origin_ = frame.time; }

    /// From then on, the DUT may lose traffic until the round ends. `reason` is a clause.
    void disturb(const std::string& reason, Time from);
    void disturb(const std::string& reason) { disturb(reason, lab.now()); }
    /// The router sends something that the RFCs do not define. Only the DUT's service to other routers is judged.
    void baffle(std::size_t router);
    /// Sends a frame from the script, unless its link is down. Returns null if the frame was not sent.
    const Record* send(const speaker::Transmission& transmission, const std::string& text, bool is_malformed);
    /// Waits for a frame of an emulated router after `since`. Returns null if the limit is reached first.
    const Record* await_sent(const judge::Pattern& pattern, const Record& since, Duration limit);
    /// Lets the time pass, within the scenario's limit.
    void pass(Duration time);
    /// Makes checks as an epilogue does: intended loss is skipped, and an undecided check does not count.
    void closing(const std::function<void()>& checks);
    void require_role(std::string_view role, std::string_view verb) const;
    /// Ends the scenario as unsupported without the capability.
    void require_capability(const std::string& capability) const;

    [[nodiscard]] bool claims(std::string_view capability) const
    {
        return lab.claims().capabilities.contains(capability);
    }
    [[nodiscard]] const Record& last_frame() const { return lab.trace().records.back(); }
    [[nodiscard]] bool is_role(std::string_view role) const { return outline_.role == role; }
    [[nodiscard]] wire::LinkId link_in(const Argument& name) const;
    [[nodiscard]] PacketType packet_in(const Argument& name) const;
    /// A pattern for the options `packet` and `link`.
    [[nodiscard]] judge::Pattern packet_pattern(const Argument& given) const;

    // routes.cpp
    Route& route_to(const wire::IpPrefix& prefix, wire::LinkId from, int per_second);
    /// Checks that the DUT comes to forward to each advertised network, and to no withdrawn network.
    void judge_routes(const char* installs, const char* removes, Duration limit);
    /// Checks that the DUT forwards to no network that was first advertised in this time.
    void judge_frozen_routes(const char* requirement, const Record& launch, Time end);
    /// Checks that the DUT comes to forward the flow on the link.
    bool expect_traffic(const char* requirement, std::size_t flow, wire::LinkId link, Duration limit);

    // What each protocol provides.
    [[nodiscard]] virtual speaker::Node& node(std::size_t router) = 0;
    [[nodiscard]] virtual wire::LinkId link_of(std::size_t router) = 0;
    /// A sentence about the router.
    [[nodiscard]] virtual std::string says(std::size_t router, const std::string& act) = 0;
    /// Whether the DUT owes the same as before when such packets are lost. `count` is zero for all of them.
    [[nodiscard]] virtual bool bears_loss_of(PacketType packet, std::int64_t count) const = 0;
    virtual void set_prefix(std::size_t router, const wire::IpPrefix& prefix, bool is_advertised) = 0;
    /// The neighbor's end of its BFD session, if the topology has BFD.
    [[nodiscard]] virtual const BfdEnd* bfd_end() = 0;
    /// Reports what the round has cost the witness's route, if the topology has a detour.
    virtual void report_detour() = 0;
    /// Ends all that the router withholds.
    virtual void release(std::size_t router) = 0;
    /// Notes the deadlines that have passed.
    virtual void catch_up() {}
    /// The emulated routers no longer talk steadily to the DUT.
    virtual void on_unsteady() {}
    /// Judges what must be judged while the network is as the script left it.
    virtual void judge_round() = 0;
    /// Brings the network back, and judges the whole restart.
    virtual void restore() = 0;

    Lab& lab;
    const Record* round_began = nullptr;
    Time calm_until = never; ///< When this round's first disturbance came.
    /// The routers that have baffled the judge. What the DUT makes of their packets may outlast the round.
    std::set<std::size_t> bafflers;
    bool has_unknown_action = false; ///< The DUT has run an action whose effect only the user knows.
    bool is_out_of_shape = false;    ///< The network has converged on another DR.
    std::deque<Route> routes;
    std::optional<Spread> spread; ///< The flows over equal-cost paths, if the topology has such paths.

private:
    struct Forwarding {
        std::size_t flow = 0;
        wire::LinkId link{};
    };
    using Expectation = std::variant<judge::Pattern, judge::Condition, Forwarding>;
    enum class Mode : std::uint8_t { within, never, throughout };

    /// What happens to some of a router's packets.
    struct Impairment {
        enum class Kind : std::uint8_t { drop, delay, duplicate };

        Kind kind{};
        PacketType packet{};
        std::optional<wire::LinkId> link;
        std::int64_t left = 0;
        Duration delay{};
    };

    // common.cpp
    void add_verb(Verb verb);
    void add_time_verbs();
    void add_link_verbs();
    void set_bfd(std::size_t router, const Argument& state);
    void converge();
    void run_action(const Argument& name);
    // impairments.cpp
    void add_impairment_verbs();
    void impair(std::size_t router, Impairment::Kind kind, const Argument& given);
    void end_impairments(std::size_t router);
    // routes.cpp
    void add_route_verbs();
    [[nodiscard]] wire::IpPrefix prefix_in(const Argument& given) const;
    [[nodiscard]] bool arrives(std::size_t flow, wire::LinkId link) const;
    void advertise(std::size_t router, const Argument& given, bool is_advertised);
    // checks.cpp
    void add_check_verbs();
    Value handle_of(Expectation expectation);
    [[nodiscard]] std::string requirement_in(const Argument& given) const;
    bool check(Mode mode, const Argument& given);

    Outline outline_;
    Vocabulary vocabulary_;
    Time deadline_ = never;
    std::size_t calls_ = 0;
    bool has_events_ = false;
    bool has_open_round_ = false;
    const Record* stimulus_ = nullptr;
    Time origin_{};
    std::set<wire::LinkId> down_links_;
    std::vector<Expectation> expectations_;
    /// For each router. An emulated router shares its list, because the router outlives the stage.
    std::vector<std::shared_ptr<std::vector<Impairment>>> impairments_;
    std::size_t losses_ = 0; ///< The impairments of this round that the DUT has to bear.
};

} // namespace gracecheck::testcases::scenario
