#pragma once
#include <set>
#include <string>
namespace gracecheck::testcases {
inline std::set<std::string> unseen_faults()
{
    return {"dut-survives", "serves-other-neighbors"};
}
inline std::set<std::string> faults_of_willing_helpers()
{
    return {"enter-helper-mode", "keep-advertising", "keep-dr", "refuse-on-pending-change", "exit-on-topology-change"};
}
} // namespace gracecheck::testcases
