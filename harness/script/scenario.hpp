// The definition of an interoperability scenario, and the function that runs and judges a scenario.
#pragma once

#include "judge/account.hpp"
#include "script/pair.hpp"

namespace gracecheck::script {

/// What a scenario's script tells about its run, as far as it has come.
struct Course {
    /// Probes from one witness to a network behind the other.
    struct Traffic {
        std::size_t flow = 0;
        Pair::Role first{}; ///< The DUT that they enter by.
    };

    std::array<std::string, 2> ids; ///< What packets call the restarter and the helper.
    std::vector<Traffic> traffic;
    const judge::Record* before = nullptr;      ///< The last frame before the restart was asked for.
    const judge::Record* change = nullptr;      ///< The frame that changed the topology.
    std::array<bool, 2> advertises{true, true}; ///< Whether each tells the network of the other in the end.
    bool is_over = false;                       ///< The network has had its time to come to rest.
};

/// A restart of one DUT beside another. The script brings it about, and the monitors and the probes judge it.
struct Scenario {
    wire::Protocol protocol{};
    std::string name;
    std::string title;
    std::string capability; ///< What the restarter must claim.
    std::function<void(Lab&, Pair&, Course&)> script;
};

struct ScenarioResult {
    judge::Judgement judgement;
    std::optional<judge::Account> restart;
    std::optional<Duration> lost; ///< Traffic, in the direction that lost more.
};

/// Runs the script and gives the verdict. Whatever goes wrong becomes part of it. `names` are those of the DUTs.
ScenarioResult play(const Scenario& scenario, Lab& lab, Pair& pair, const std::array<std::string, 2>& names,
                    const judge::Catalogue& catalogue);

} // namespace gracecheck::script
