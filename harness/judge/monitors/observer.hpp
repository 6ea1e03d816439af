// Feeds frames to every protocol's monitor, and collects the result for each restart and link.
#pragma once

#include "judge/monitors/bfd.hpp"
#include "judge/monitors/monitor.hpp"

#include <set>

namespace gracecheck::judge::monitors {

/// The result for one restart, or for what one link showed outside any restart.
struct Episode {
    wire::Protocol protocol{};
    std::optional<Account> account;
    std::string link;
    Judgement judgement;
    std::vector<Observation> remarks; ///< Those of the observations that a case reports too.
};

/// Runs every monitor over the frames as they come, and keeps no frame. The observer needs no script and no roles.
/// A call throws std::length_error if the frames hold more than one of the limits in Context allows.
class Observer {
public:
    /// A case ignores deadlines and races, because it would meet them by chance unless its script arranges them.
    enum class Deadlines : std::uint8_t { judged, ignored };

    explicit Observer(const Assumptions& assumed, Deadlines deadlines = Deadlines::judged);
    Observer(const Observer&) = delete;
    Observer& operator=(const Observer&) = delete;
    ~Observer() = default;

    /// Returns the new link's number.
    std::size_t add_link(std::string name);
    /// Time must not go backwards. A router that sends a `scripted` frame is the tester's, and is not judged.
    void see(const Sighting& sighting, bool scripted = false);
    /// An event makes the restarts in progress impossible to judge. `why` is a clause.
    void doubt(const std::string& why);
    /// From here on, frames may be missing after all.
    void doubt_completeness() { context_.assumed.complete = false; }
    /// From here on, nothing counts as broken. See `Assumptions::has_mutants`.
    void doubt_all() { context_.assumed.has_mutants = true; }
    /// The next frames are unrelated to the earlier frames.
    void begin_anew();

    /// The names of the routers that have sent a packet.
    [[nodiscard]] const std::set<std::string>& routers() const { return routers_; }
    /// Restarts that are still in progress have no ending yet.
    [[nodiscard]] const std::deque<Ledger>& restarts() const { return context_.restarts; }
    /// Says when the restart at this position in `restarts` began, since 1970.
    void date(std::size_t position, Duration began);

    /// The violations that depend on the order and the times of frames. No more frames may come.
    std::set<Violation> timed_violations();
    /// Makes these violations undecided. `why` is a clause.
    void suspect(const std::set<Violation>& violations, const std::string& why);

    /// Restarts in the order of their beginning, then links. With names in `only`, no other router is judged.
    std::vector<Episode> finish(const Catalogue& catalogue, const std::set<std::string>& only = {});

private:
    void note_sender(const wire::Frame& frame, bool scripted);

    Context context_;
    BfdSessions bfd_{context_};
    std::map<std::pair<wire::Protocol, std::uint16_t>, std::unique_ptr<Monitor>> monitors_;
    std::set<wire::ospf::RouterId> ospf_senders_;
    std::set<wire::isis::SystemId> isis_senders_;
    std::set<std::string> routers_;
    std::set<std::string> scripted_;
};

} // namespace gracecheck::judge::monitors
