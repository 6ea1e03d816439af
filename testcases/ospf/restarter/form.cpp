#include "testcases/ospf/restarter/form.hpp"

#include "testcases/session.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* contents = "rfc3623/2.1/grace-lsa-contents";
constexpr const char* identity = "rfc3623/A/grace-lsa-identity";
constexpr const char* padding = "rfc3623/A/tlv-padding";
constexpr const char* has_address = "rfc3623/A/address-tlv-present";
constexpr const char* no_do_not_age = "rfc3623/A/no-do-not-age";
constexpr const char* v3_type_requirement = "rfc5187/2.1/grace-lsa-type";
constexpr const char* v3_id = "rfc5187/2.2/link-state-id";

const char* has_period(Version version)
{
    return version == Version::v2 ? "rfc3623/A/period-tlv-present" : "rfc5187/2.2/period-tlv-present";
}

const char* has_reason(Version version)
{
    return version == Version::v2 ? "rfc3623/A/reason-tlv-present" : "rfc5187/2.2/reason-tlv-present";
}

const char* has_checksum(Version version)
{
    return version == Version::v2 ? "rfc2328/D.4.1/packet-checksum" : "rfc5340/4.2.1/packet-checksum";
}

void check_header(Restarting& scene, const Record& before, const Record& sent, const Neighbor& to)
{
    Lab& lab = scene.lab();
    const LsaHeader& header = own_grace_lsa(sent)->header;
    const std::string actual = "it is the " + header.key.str();
    if (scene.version() == Version::v2) {
        lab.check(identity, before)
            .finds(sent, "the grace-LSA is of type 9 with ID 3.0.0.0", {header.key == grace_lsa_key(dut_id), actual});
    } else {
        const Record& hello = lab.require_dut(any_hello(to.segment()), first_frame(lab), 0s);
        const wire::Ipv4Address id{hello.frame.ospf<Hello>()->interface_id};
        lab.check(v3_type_requirement, before)
            .finds(sent, "the grace-LSA is of type 0x000b", {header.key.type == v3_grace_type, actual});
        lab.check(v3_id, hello).finds(sent, "the grace-LSA has the ID " + id.str(), {header.key.id == id, actual});
    }
    // Sending adds InfTransDelay, which is 1 s on a link like this (RFC 2328 C.3).
    const Seconds age(header.age & ~do_not_age);
    const Seconds limit = std::chrono::ceil<Seconds>(sent.time - before.time + Timing::age_step);
    lab.check(contents, before)
        .finds(sent, fmt::format("the grace-LSA's age is at most {} s", limit.count()),
               {age <= limit, fmt::format("it is {} s", age.count())});
    const bool ages = (header.age & do_not_age) == 0;
    lab.check(no_do_not_age, before).finds(sent, "DoNotAge is clear", {ages, ages ? "it is clear" : "it is set"});
}

void check_tlvs(Restarting& scene, const Record& before, const Record& sent, const Neighbor& to)
{
    const auto finds = [&](const char* requirement, const std::string& expected, bool holds,
                           const std::string& otherwise) {
        return scene.lab().check(requirement, before).finds(sent, expected, {holds, holds ? "it is so" : otherwise});
    };
    const auto body = decode_body<GraceLsa>(*own_grace_lsa(sent));
    if (!finds(padding, "the grace-LSA is a row of padded TLVs", static_cast<bool>(body),
               body ? "" : body.error().str())) {
        return;
    }
    finds(has_period(scene.version()), "the grace-LSA has a period of four octets", body->period().has_value(),
          "it has none");
    finds(has_reason(scene.version()), "the grace-LSA has a reason of one octet, from 0 to 3",
          body->reason() && body->reason() <= RestartReason::switchover, "it has none");
    if (to.is_known_by_address()) {
        const wire::Ipv4Address address = to.adjacency().dut.address;
        finds(has_address, "the grace-LSA has the interface address " + address.str(), body->address() == address,
              "it has " + (body->address() ? body->address().value_or(address).str() : "none"));
    }
}

} // namespace

void check_form(Restarting& scene, const Record& before, const Record& sent, const Neighbor& to)
{
    if (!scene.key()) {
        const std::optional<std::uint16_t> wrong = sent.frame.as<wire::OspfDatagram>()->packet.checksum;
        scene.lab()
            .check(has_checksum(scene.version()), before)
            .finds(sent, "the packet with the grace-LSA has the right checksum",
                   {!wrong, wrong ? fmt::format("it has {:#06x}, so a neighbour discards it", *wrong) : "it has"});
    }
    check_header(scene, before, sent, to);
    check_tlvs(scene, before, sent, to);
}

void add_form_cases(const std::string& name, const std::string& title, const Networks& networks, const Needs& needed,
                    const std::vector<std::string>& requirements, void (*script)(Lab&, const Network&))
{
    for (const Version version : {Version::v2, Version::v3}) {
        const bool v2 = version == Version::v2;
        for (const Network& network : networks) {
            std::vector<std::string> all = requirements;
            all.insert(all.end(), {contents, no_do_not_age, padding, has_period(version), has_reason(version),
                                   v2 ? identity : v3_type_requirement});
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
