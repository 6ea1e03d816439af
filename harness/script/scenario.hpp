// The definition of an interoperability scenario, and the function that runs and judges a scenario.
#pragma once

#include "judge/account.hpp"
#include "script/pair.hpp"

namespace gracecheck::script {

/// What a scenario's script has recorded about its run so far.
struct Course {
    /// Probes from one witness to a network behind the other.
    struct Traffic {
        std::size_t flow = 0;
        Pair::Role first{}; ///< The DUT that the probes reach first.
    };

    std::array<std::string, 2> ids; ///< The router or system IDs of the restarter and the helper.
    std::vector<Traffic> traffic;
    const judge::Record* before = nullptr;      ///< The last frame before the restart was asked for.
    const judge::Record* change = nullptr;      ///< The frame that changed the topology.
    std::array<bool, 2> advertises{true, true}; ///< Whether each DUT advertises the other DUT at the end.
    bool is_over = false;                       ///< The network has had enough time to converge.
};

/// A restart of one DUT beside another. The script causes the restart. The monitors and the probes judge it.
struct Scenario {
    wire::Protocol protocol{};
    std::string name;
    std::string title;
    std::string capability; ///< What the restarter must claim.
    std::function<void(Lab&, Pair&, Course&)> script;
    bool has_bfd = false; ///< Both DUTs must claim BFD.
};

/// The outcome of one scenario with one pair of DUTs.
struct ScenarioResult {
    judge::Judgement judgement;
    std::optional<judge::Account> restart;
    std::optional<Duration> lost; ///< Traffic, in the direction that lost more.
};

/// Runs the script and gives the verdict. An exception from the script becomes part of the verdict.
/// `names` are the names of the two DUTs.
ScenarioResult play(const Scenario& scenario, Lab& lab, Pair& pair, const std::array<std::string, 2>& names,
                    const judge::Catalogue& catalogue);

} // namespace gracecheck::script
