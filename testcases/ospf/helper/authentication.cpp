// RFC 3623's security considerations: a grace-LSA that is not authentic changes nothing.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

enum class Forgery : std::uint8_t { wrong_key, old_sequence };

void add_forgery(const std::string& protocol, Forgery forgery, const Networks& networks, const char* requirement)
{
    const bool wrong_key = forgery == Forgery::wrong_key;
    const auto scenario = [=](Scene& scene, Run run) -> const Record& {
        Neighbor& restarter = scene.restarter();
        restarter.next_hello();
        restarter.go_down();
        speaker::Transmission update = restarter.frame(LinkStateUpdate{{restarter.grace_lsa({.age = 1s})}});
        if (run == Run::refused) {
            auto& datagram = std::get<wire::OspfDatagram>(update.frame.payload);
            Key key = scene.key().value_or(Key());
            key.secret = wrong_key ? another_key : key.secret;
            authenticate(datagram, key, wrong_key ? sequence_of(datagram.packet).value_or(0) : 1);
        }
        const std::string fault = wrong_key ? "a wrong key" : "an old cryptographic sequence number";
        return scene.lab().send(update, restarter.says(run == Run::control ? "sends a correctly authenticated grace-LSA"
                                                                           : "sends a grace-LSA with " + fault));
    };
    add_cases(protocol + (wrong_key ? "/helper/wrong-key" : "/helper/old-sequence-number"),
              wrong_key ? "The DUT does not enter helper mode for a grace-LSA with a wrong key"
                        : "The DUT does not enter helper mode for a replayed grace-LSA",
              networks, needs("helper"), covers(enters, requirement),
              [=](Lab& lab, const Network& network) { expect_refusal(lab, network, requirement, scenario); });
}

CASES
{
    add_forgery("ospfv2", Forgery::wrong_key, on(with_password), "rfc2328/D.5.2/wrong-password-discarded");
    add_forgery("ospfv2", Forgery::wrong_key, on(with_md5, with_hmac_sha), "rfc2328/D.5.3/wrong-digest-discarded");
    add_forgery("ospfv2", Forgery::old_sequence, on(with_md5, with_hmac_sha), "rfc2328/D.5.3/old-sequence-discarded");
    add_forgery("ospfv3", Forgery::wrong_key, on(with_hmac_sha), "rfc7166/4.6/wrong-digest-discarded");
    add_forgery("ospfv3", Forgery::old_sequence, on(with_hmac_sha), "rfc7166/4.6/old-sequence-discarded");
}

// RFC 3623 2.1 (2) allows such a restart. The case does not judge how soon the DUT accepts the new sequence numbers.
CASE("ospfv2/helper/sequence-numbers-lost",
     "The DUT stays in helper mode when the restarting router resets its cryptographic sequence number",
     on(with_md5, with_hmac_sha), needs("helper"), covers(keeps_advertising))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().restart();
    scene.restarter().step("resets its cryptographic sequence number");
    scene.restarter().router().set_sequence_number(0);
    scene.restarter().come_back(NeighborState::exstart);
    scene.expect_help(keeps_advertising, grace);
    scene.restarter().step("continues with higher sequence numbers than it has used before");
    scene.restarter().router().set_sequence_number(1'000'000);
}

} // namespace
} // namespace gracecheck::testcases::ospf
