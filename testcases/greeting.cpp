#include "testcases/greeting.hpp"

#include "judge/monitor.hpp"
#include "testcases/isis/scene.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases {
namespace {

using script::covers;
using script::Inconclusive;
using script::Lab;
using script::needs;

/// An adjacency can also form in spite of a timer that would spoil the windows of the cases.
void conclude(Lab& lab)
{
    if (!lab.mismatches().empty()) {
        throw Inconclusive("the adjacency comes up, but the DUT's packets contradict the profile");
    }
    lab.check(judge::survival_requirement, lab.trace().records.back())
        .within(lab.timers().dead_interval)
        .dut_sends({"a packet", &judge::Record::shows_life});
}

} // namespace

std::vector<script::Case> greetings()
{
    std::vector<script::Case> cases;
    const auto add = [&](const std::string& protocol, const std::string& key, std::vector<std::string> requirements,
                         const std::function<void(Lab&)>& script) {
        cases.push_back({protocol + "/base/adjacency/" + (key.empty() ? "plain" : key),
                         protocol + " adjacency" + (key.empty() ? "" : " with " + key + " authentication"),
                         key.empty() ? needs() : needs("authentication." + key), std::move(requirements), script});
    };
    for (const auto& [protocol, version] :
         {std::pair("ospfv2", ospf::Version::v2), std::pair("ospfv3", ospf::Version::v3)}) {
        for (const ospf::Network& network : ospf::Networks{ospf::p2p} + ospf::authenticated()) {
            const bool keyed = network.authentication.has_value();
            add(protocol, keyed ? std::string(network.name.substr(ospf::p2p.name.size() + 1)) : "",
                keyed ? covers(ospf::authenticates(version)) : covers(), [network](Lab& lab) {
                    const ospf::Scene scene(lab, network);
                    conclude(lab);
                });
        }
        cases.push_back({std::string(protocol) + "/base/adjacency/broadcast",
                         std::string(protocol) + " adjacency on a broadcast network", needs(), covers(), [](Lab& lab) {
                             const ospf::Scene scene(lab, ospf::dut_bdr);
                             conclude(lab);
                         }});
    }
    const auto add_isis = [&](const std::string& name, const std::optional<wire::isis::Key>& key) {
        add("isis", name, {}, [key](Lab& lab) {
            isis::Scene(lab, {isis::Role::point_to_point, isis::Levels::both}, {.key = key}).converge();
            conclude(lab);
        });
    };
    add_isis("", std::nullopt);
    for (const isis::Authentication& method : isis::authentications()) {
        add_isis(method.name, method.key);
    }
    return cases;
}

} // namespace gracecheck::testcases
