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

/// The settings of a DUT other than its links, as words to follow "set to". The text may be empty, and never contains
/// an authentication key. `earlier` is the set-up of the case's previous DUT.
std::string settings_of(const dut::Setup& setup, const dut::Setup& earlier);
/// What one of a profile's actions does, as words to follow "The DUT".
std::string effect_of(std::string_view action);

} // namespace gracecheck::script
