#include "testcases/ospf/restarter/form.hpp"

#include "judge/monitors/ospf/form.hpp"
#include "testcases/session.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* contents = "rfc3623/2.1/grace-lsa-contents";

} // namespace

using namespace judge::monitors::ospf::requirements;

bool check_rule(Lab& lab, const Record& stimulus, const Record& frame, const RuleCheck& rule)
{
    return lab.check(rule.requirement, stimulus).finds(frame, rule.expected, rule.reading());
}

void check_form(Restarting& scene, const Record& before, const Record& sent, const Neighbor& to)
{
    Lab& lab = scene.lab();
    const Lsa& lsa = *own_grace_lsa(sent);
    judge::monitors::ospf::Origin origin{.uses_checksums = !scene.key()};
    if (to.is_known_by_address()) {
        origin.address = to.adjacency().dut.address;
    }
    if (scene.version() == Version::v3) {
        origin.interface_id =
            lab.require_dut(any_hello(to.segment()), first_frame(lab), 0s).frame.ospf<Hello>()->interface_id;
    }
    for (const auto& check : form_of(sent.frame.as<wire::OspfDatagram>()->packet, lsa, origin)) {
        check_rule(lab, before, sent, check);
    }
    // Sending adds InfTransDelay (RFC 2328 13.3).
    const Seconds limit = std::chrono::ceil<Seconds>(sent.time - before.time + scene.transmit_delay(to));
    check_rule(lab, before, sent, check_initial_age(lsa, limit));
}

void add_form_cases(const std::string& name, const std::string& title, const Networks& networks, const Needs& needed,
                    const std::vector<std::string>& requirements, void (*script)(Lab&, const Network&))
{
    for (const Version version : {Version::v2, Version::v3}) {
        const bool v2 = version == Version::v2;
        for (const Network& network : networks) {
            std::vector<std::string> all = requirements;
            all.insert(all.end(), {contents, no_do_not_age, padding, has_period(version), has_reason(version),
                                   v2 ? identity : v3_ls_type});
            if (!network.authentication) {
                all.emplace_back(has_checksum(version));
            }
            if (!v2 || network.has_dr() || network.layout == Layout::no_multicast) {
                all.emplace_back(v2 ? has_address : v3_id);
            }
            add_cases((v2 ? "ospfv2/restarter/" : "ospfv3/restarter/") + name, title, on(network), needed, all, script);
        }
    }
}

} // namespace gracecheck::testcases::ospf
