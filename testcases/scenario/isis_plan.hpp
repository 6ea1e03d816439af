// Reads the topology of an IS-IS scenario.
#pragma once

#include "script/stage.hpp"
#include "testcases/isis/scene.hpp"

namespace gracecheck::testcases::scenario {

struct IsisPlan {
    /// Throws `Mistake` if the outline is wrong.
    explicit IsisPlan(const script::Outline& outline);

    isis::Network network{isis::Role::point_to_point, isis::Levels::two};
    isis::Options options{.has_own_ending = true};
    std::size_t neighbors = 1;
    bool has_remote_router = false;
    bool has_other_area = false;
    bool has_ecmp = false;
    bool has_detour = false;
    /// The second neighbor has the DUT's priority, and a MAC address that is lower than the DUT's, or higher.
    std::optional<bool> is_rival_lower;
    std::string key_requirement; ///< The requirement that a DUT violates if it accepts a wrong key.
    script::Needs needed;

private:
    void read_remote(const script::Argument& topology);
    void read_features(const script::Argument& topology);
    void read_dut(const script::Argument& dut, std::string_view role);
};

} // namespace gracecheck::testcases::scenario
