// The fixture for IS-IS cases in which the DUT is the restarting or starting router.
#pragma once

#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::isis {

inline constexpr const char* synchronized = "rfc8706/4.2/restarting-synchronized";
inline constexpr const char* forwarding_unchanged = "rfc8706/3.4.1.1/forwarding-unchanged";
inline constexpr const char* all_spf_done = "rfc8706/4.2/all-spf-done";

/// Whether the DUT keeps its forwarding state. The RFC's tables for the two have much in common.
enum class Phase : std::uint8_t { restarting, starting };

/// The DUT claims the role, and its T2 is long enough for the cases to tell it from T1 and T3.
Needs able_to(Phase phase);
inline Needs restarter()
{
    return able_to(Phase::restarting);
}
/// T1 is long enough, and repeats often enough, for a case to tell an early cancellation from the retry limit.
Needs retries();

/// A starting router sends RR only if T1 may expire more than once.
Needs starts_with_requests();

/// A scene in which the DUT restarts or starts, and the tester's routers help it.
/// The constructor returns when the network has converged and is quiet.
class Restarting : public Scene {
public:
    /// A system whose LSP the helpers may list and withhold.
    static constexpr SystemId missing = system_id(1, 1);

    Restarting(Lab& lab, const Network& network, Phase phase, Options options = {});

    /// Restarts or reboots the DUT, and returns its first hello on the test link.
    const Record& begin();
    /// When the DUT was told to restart or reboot.
    [[nodiscard]] Time began() const { return began_; }
    [[nodiscard]] const EarlierLsps& earlier() const { return *earlier_; }

    /// A helper lists an LSP of this system at these levels, and does not send it.
    void withhold(Peer& helper, SystemId system = missing, Levels at = Levels::both,
                  std::uint16_t lifetime = 1200) const;
    /// Both helpers withhold an LSP, so that the DUT cannot synchronize its database.
    void block(Levels at = Levels::both, std::uint16_t lifetime = 1200);
    /// The helpers send the withheld LSP. Returns the frame.
    const Record& release(SystemId system = missing);
    /// The witness sends its CSNPs from now on, and a set at once.
    void send_witness_csnps();
    /// The same for the neighbor. Returns the first CSNP.
    const Record& send_csnps(Levels at = Levels::both);
    /// The neighbor acknowledges from now on, and once at once. Returns that RA, which the step calls `kind`.
    const Record& send_ra(const std::string& kind = "a correct RA");

    /// Checks the flags of the DUT's first hello on each link, and on a LAN at each level.
    bool expect_first_hellos(std::string_view requirement, const Flags& flags);
    /// The hello that T1 repeats.
    [[nodiscard]] judge::Pattern request(const Circuit& circuit) const;
    /// The DUT's first RR on the test link.
    const Record& first_request(const Record& first_hello);
    /// Checks that another RR follows the stimulus within T1, `times` times over.
    bool expect_retries(std::string_view requirement, const Record& stimulus, const Circuit& circuit, int times = 1);
    /// Checks that there is no more RR from `since` on, and that the hellos that are due then come.
    bool expect_cancelled(std::string_view requirement, const Record& stimulus, const Circuit& circuit, Time since);

    /// Checks that the DUT originates no LSP until then.
    bool expect_no_lsps(std::string_view requirement, const Record& stimulus, Time end);
    /// Checks that the DUT floods its LSP of each level by then.
    bool expect_lsps(std::string_view requirement, const Record& stimulus, Time end);

private:
    void hold_back(Peer& helper, SystemId system, Levels at, std::uint16_t lifetime) const;

    Phase phase_;
    Time began_{};
    std::unique_ptr<EarlierLsps> earlier_;
};

} // namespace gracecheck::testcases::isis
