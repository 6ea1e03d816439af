// Explains a failed set-up by comparing the DUT's packets with the configuration that the DUT was given.
#pragma once

#include "dut/profile.hpp"
#include "dut/setup.hpp"
#include "judge/trace.hpp"

namespace gracecheck::script {

/// Where the DUT's packets in the trace's last session disagree with what it was told, each as a clause.
/// It explains why a set-up was not reached, and decides no verdict.
std::vector<std::string> mismatches(const judge::Trace& trace, const dut::Setup& setup, const dut::Timers& timers);

} // namespace gracecheck::script
