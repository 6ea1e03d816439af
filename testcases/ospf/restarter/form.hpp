// Checks the format of the DUT's grace-LSAs (RFC 3623 2.1 and Appendix A, RFC 5187 section 2).
#pragma once

#include "judge/ospf_rules.hpp"
#include "testcases/ospf/restarting.hpp"

/// The form of the DUT's grace-LSAs: RFC 3623 2.1 and Appendix A, RFC 5187 section 2.
namespace gracecheck::testcases::ospf {

/// Records the result of a rule that the cases share with the monitors. `frame` is the frame that the rule examined.
bool check_rule(Lab& lab, const Record& stimulus, const Record& frame, const RuleCheck& rule);

/// Checks the grace-LSA in `sent`, which the DUT cannot have originated earlier than `before`.
void check_form(Restarting& scene, const Record& before, const Record& sent, const Neighbor& to);

/// Adds cases in both versions that cover `requirements` and what `check_form` checks on their networks.
void add_form_cases(const std::string& name, const std::string& title, const Networks& networks, const Needs& needed,
                    const std::vector<std::string>& requirements, void (*script)(Lab&, const Network&));

} // namespace gracecheck::testcases::ospf
