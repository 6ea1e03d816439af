// Phrases for the steps of a case, as reports and the test plan show them.
#pragma once

#include "dut/setup.hpp"

/// Words for the steps of a script.
namespace gracecheck::script {

/// "a, b and c".
std::string in_prose(const std::vector<std::string>& parts);
/// "12 s".
std::string in_prose(Duration duration);
/// "level 1", or "levels 1 and 2".
std::string in_prose(wire::isis::Levels levels);

/// What matters of a configuration, other than its links, to follow "set to". It may be empty, and never has a key.
/// `earlier` is that of the case's last DUT.
std::string settings_of(const dut::Setup& setup, const dut::Setup& earlier);
/// What one of a profile's actions does, to follow "The DUT".
std::string effect_of(std::string_view action);

} // namespace gracecheck::script
