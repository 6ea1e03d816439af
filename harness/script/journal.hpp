// The list of a script's steps, checks and observations, from which the test plan is written.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gracecheck::script {

/// One thing that a script has done.
struct Entry {
    enum class Kind : std::uint8_t { step, check, observation };

    Kind kind = Kind::step;
    // The other members apply to a step only.
    std::string text;      ///< The step's sentence, without the setting.
    std::string setting;   ///< What is special about the network in this variant of the case.
    std::size_t frame = 0; ///< The frame that the step sent, or zero.
    bool launches = false; ///< The step restarts the DUT, and `frame` is the last frame before the launch.
};

/// The entries in the order of the script.
using Journal = std::vector<Entry>;

} // namespace gracecheck::script
