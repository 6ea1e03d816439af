// The rules on which the OSPF monitor must agree with the cases, tested with hand-made captures.
#include "judge/field_id.hpp"
#include "judge/monitors/observer.hpp"
#include "judge/ospf_rules.hpp"
#include "wire/ospf/lsa_v3.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace gracecheck::judge::monitors {
namespace {

using namespace wire::ospf;
using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char* to_all_spf_routers = "rfc3623/5/grace-lsa-to-all-spf-routers";
constexpr RouterId restarter = wire::ipv4(198, 18, 0, 1);
constexpr RouterId helper = wire::ipv4(198, 18, 0, 2);
constexpr std::size_t link_count = 2;

/// The requirements that these captures touch.
Catalogue catalogue()
{
    Catalogue result;
    const auto add = [&](const char* document, const char* section, std::initializer_list<const char*> names) {
        for (const char* name : names) {
            result.add(fmt::format(
                R"({{"document": "{}", "requirements": [{{"section": "{}", "name": "{}", "level": "MUST", "text": ""}}]}})",
                document, section, name));
        }
    };
    add("rfc2328", "D.4.1", {"packet-checksum"});
    add("rfc3623", "2", {"dr-role-resumed"});
    add("rfc3623", "2.1", {"period-limit"});
    add("rfc3623", "3", {"keep-advertising"});
    add("rfc3623", "5", {"grace-lsa-to-all-spf-routers", "unplanned-reason", "grace-lsa-on-all-interfaces"});
    add("rfc3623", "A",
        {"grace-lsa-identity", "tlv-padding", "no-do-not-age", "period-tlv-present", "reason-tlv-present",
         "address-tlv-present"});
    add("rfc5187", "2.1", {"grace-lsa-type"});
    add("rfc5187", "2.2", {"link-state-id", "period-tlv-present", "reason-tlv-present"});
    add("rfc5187", "3.2", {"interface-ids-preserved"});
    add("rfc5340", "4.2.1", {"packet-checksum"});
    add("rfc7166", "4.1", {"sequence-increases"});
    return result;
}

struct Network {
    bool has_dr = true;
    bool has_multicast = true;
};

/// Two routers that share two links. The helper is the DR, if the network has a DR.
class Capture {
public:
    explicit Capture(Version version, Network network = {}, bool is_complete = true)
        : version_(version), network_(network), observer_({.complete = is_complete})
    {
        for (std::size_t link = 0; link < link_count; ++link) {
            observer_.add_link(fmt::format("eth{}", link));
        }
        run({restarter, helper}, 5);
    }

    [[nodiscard]] wire::IpAddress address_of(RouterId router, std::size_t link = 0) const
    {
        const auto host = static_cast<std::uint8_t>(router.value);
        const auto net = static_cast<std::uint8_t>(link);
        return version_ == Version::v2 ? wire::IpAddress(wire::ipv4(10, 0, net, host))
                                       : wire::Ipv6Address{{0xfe, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, net, host}};
    }

    [[nodiscard]] wire::IpAddress all_spf() const
    {
        return version_ == Version::v2 ? wire::IpAddress(all_spf_routers) : all_spf_routers_v3;
    }

    /// Each of the routers sends a hello a second on each link.
    void run(std::initializer_list<RouterId> routers, int seconds)
    {
        for (; seconds > 0; --seconds) {
            now_ += 1s;
            for (const RouterId router : routers) {
                for (std::size_t link = 0; link < link_count; ++link) {
                    send_hello(router, link);
                }
            }
        }
    }

    void crash() { run({helper}, 3); }

    /// Returns the frame number.
    std::size_t send_grace_lsa(const wire::IpAddress& to, std::size_t link = 0,
                               RestartReason reason = RestartReason::unknown)
    {
        GraceLsa body{{grace_period_tlv(60s), restart_reason_tlv(reason)}};
        if (version_ == Version::v2) {
            body.tlvs.push_back(interface_address_tlv(std::get<wire::Ipv4Address>(address_of(restarter, link))));
        }
        const Lsa lsa = sealed({{.age = 1, .key = grace_lsa_key(restarter, version_)}, body.encode()});
        send(restarter, link, to, {.body = LinkStateUpdate{{lsa}}});
        return frames_;
    }

    /// The restarting router's hellos carry this cryptographic sequence number until the next call.
    void authenticate(std::uint8_t sequence) { sequence_ = sequence; }

    /// The checks that have this verdict. No frame may follow.
    std::vector<Check> checks(Verdict verdict = Verdict::fail)
    {
        std::vector<Check> found;
        for (const Episode& episode : observer_.finish(catalogue())) {
            std::ranges::copy_if(episode.judgement.checks, std::back_inserter(found),
                                 [&](const Check& each) { return each.verdict == verdict; });
        }
        return found;
    }

private:
    void send_hello(RouterId router, std::size_t link)
    {
        const RouterId other = router == helper ? restarter : helper;
        const wire::Ipv4Address dr =
            version_ == Version::v2 ? std::get<wire::Ipv4Address>(address_of(helper, link)) : helper;
        Hello hello{.hello_interval = 1, .dead_interval = 4, .neighbors = {other}};
        if (network_.has_dr) {
            hello.designated_router = dr;
        }
        wire::Bytes trailer;
        if (router == restarter && sequence_ != 0) {
            hello.options |= v3::option_at;
            trailer = {0, 1, 0, 16, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, sequence_};
        }
        send(router, link, network_.has_multicast ? all_spf() : address_of(other, link),
             {.body = hello, .trailer = trailer});
    }

    void send(RouterId router, std::size_t link, const wire::IpAddress& to, Packet packet)
    {
        packet.version = version_;
        packet.router_id = router;
        const wire::Frame frame{.payload = wire::OspfDatagram{address_of(router, link), to, 1, std::move(packet)}};
        observer_.see({{++frames_, now_}, link, &frame});
    }

    Version version_;
    Network network_;
    Observer observer_;
    Time now_{};
    std::size_t frames_ = 0;
    std::uint8_t sequence_ = 0;
};

auto is_check_of(const char* id)
{
    return testing::Field(&Check::requirement, testing::Field(&Requirement::id, id));
}

class AfterACrash : public testing::TestWithParam<Version> {};

TEST_P(AfterACrash, AUnicastGraceLsaFailsOnABroadcastNetwork)
{
    for (std::size_t wrong_link = 0; wrong_link < link_count; ++wrong_link) {
        Capture capture(GetParam());
        capture.crash();
        const wire::IpAddress unicast = capture.address_of(helper, wrong_link);
        const std::array frames{capture.send_grace_lsa(wrong_link == 0 ? unicast : capture.all_spf(), 0),
                                capture.send_grace_lsa(wrong_link == 1 ? unicast : capture.all_spf(), 1)};
        const std::vector<Check> failed = capture.checks();
        ASSERT_THAT(failed, ElementsAre(is_check_of(to_all_spf_routers)));
        const Subject& subject = failed.front().subject;
        EXPECT_EQ(subject.field, FieldId::destination_address);
        EXPECT_EQ(subject.frame, frames.at(wrong_link));
        EXPECT_EQ(subject.observed, to_string(unicast));
        EXPECT_EQ(subject.expected, to_string(capture.all_spf()));
    }
}

TEST_P(AfterACrash, AUnicastGraceLsaIsUndecidedIfTheCaptureMayLackAnEarlierCopy)
{
    Capture capture(GetParam(), {}, false);
    capture.crash();
    capture.send_grace_lsa(capture.address_of(helper), 0);
    capture.send_grace_lsa(capture.all_spf(), 1);
    EXPECT_THAT(capture.checks(Verdict::inconclusive), ElementsAre(is_check_of(to_all_spf_routers)));
}

TEST_P(AfterACrash, ARetransmissionMayBeUnicast)
{
    Capture capture(GetParam());
    capture.crash();
    capture.send_grace_lsa(capture.all_spf(), 0);
    capture.send_grace_lsa(capture.all_spf(), 1);
    capture.send_grace_lsa(capture.address_of(helper));
    capture.run({restarter, helper}, 5);
    capture.send_grace_lsa(capture.address_of(helper));
    EXPECT_THAT(capture.checks(), IsEmpty());
}

TEST_P(AfterACrash, AGraceLsaMayBeUnicastOnOtherNetworks)
{
    // NBMA; point-to-multipoint with multicast hellos; point-to-multipoint without them, or a virtual link.
    for (const Network network : {Network{true, false}, Network{false, true}, Network{false, false}}) {
        Capture capture(GetParam(), network);
        capture.crash();
        // The wrong restart reason proves that the monitor sees an unplanned restart.
        capture.send_grace_lsa(capture.address_of(helper), 0, RestartReason::software_restart);
        capture.send_grace_lsa(capture.address_of(helper, 1), 1);
        capture.run({restarter, helper}, 2);
        EXPECT_THAT(capture.checks(), ElementsAre(is_check_of("rfc3623/5/unplanned-reason")));
    }
}

TEST_P(AfterACrash, TheRestartReasonIsCheckedOnEveryInterface)
{
    Capture capture(GetParam());
    capture.crash();
    capture.send_grace_lsa(capture.all_spf(), 0);
    capture.send_grace_lsa(capture.all_spf(), 1, RestartReason::software_restart);
    EXPECT_THAT(capture.checks(), ElementsAre(is_check_of("rfc3623/5/unplanned-reason")));
}

INSTANTIATE_TEST_SUITE_P(In, AfterACrash, testing::Values(Version::v2, Version::v3),
                         [](const auto& each) { return each.param == Version::v2 ? "ospfv2" : "ospfv3"; });

TEST(PlannedRestart, AGraceLsaMayBeUnicast)
{
    Capture capture(Version::v2);
    capture.send_grace_lsa(capture.address_of(helper), 0, RestartReason::software_restart);
    capture.run({restarter, helper}, 1);
    EXPECT_THAT(capture.checks(), IsEmpty());
}

TEST(PlannedRestart, ARepeatedCryptographicSequenceNumberFailsIfTheCaptureHasNoDuplicates)
{
    for (const bool is_complete : {true, false}) {
        Capture capture(Version::v3, {}, is_complete);
        capture.authenticate(7);
        capture.run({restarter, helper}, 1);
        capture.send_grace_lsa(capture.all_spf(), 0, RestartReason::software_restart);
        capture.run({restarter, helper}, 1);
        if (is_complete) {
            EXPECT_THAT(capture.checks(), ElementsAre(is_check_of("rfc7166/4.1/sequence-increases")));
        } else {
            EXPECT_THAT(capture.checks(), IsEmpty());
        }
    }
}

} // namespace
} // namespace gracecheck::judge::monitors
