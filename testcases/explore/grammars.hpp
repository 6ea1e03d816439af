// The state tables from which `explore` draws its walks, and the moves that all protocols share.
#pragma once

#include "script/walk.hpp"

namespace gracecheck::testcases {

/// One for each protocol and role.
const std::vector<script::Grammar>& grammars();

namespace explore {

using script::Draft;
using script::Grammar;
using script::Move;
using script::option;
using Options = std::vector<std::string>;

Grammar ospf_helper(wire::Protocol protocol);
Grammar ospf_restarter(wire::Protocol protocol);
/// `role` is "helper" or "base".
Grammar isis_helper(const std::string& role);
/// `role` is "restarter" or "starter".
Grammar isis_restarter(const std::string& role);

/// Draws a topology. Its facts are "two" for a second neighbor, "lan", and the name of any area or parallel links.
void draw_ospf_topology(Draft& draft);
/// The facts are "two", "lan" and "both levels".
void draw_isis_topology(Draft& draft);

std::function<bool(const dut::ProtocolProfile&)> claiming(const std::string& capability);
/// A move of one verb without options.
std::function<bool(Draft&)> just(const std::string& verb);
/// The neighbor, the witness, or a second neighbor if there is one.
std::string any_router(Draft& draft);
/// Now and then adds the setting to the list, if the profile has the capabilities. Returns whether it has done so.
bool draw_feature(Draft& draft, Options& list, const std::string& setting,
                  const std::vector<std::string>& capabilities);
/// The fact is "bfd".
void draw_bfd(Draft& draft);
/// Lost, late and repeated packets of these types, a change of routes, of a link or of BFD, and the return to the first
/// state.
void add_common_moves(Grammar& grammar, const std::vector<std::string>& packets);

} // namespace explore
} // namespace gracecheck::testcases
