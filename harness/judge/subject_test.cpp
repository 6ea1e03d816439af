#include "judge/field_id.hpp"
#include "judge/query.hpp"

#include <gmock/gmock.h>

namespace gracecheck::judge {
namespace {

using wire::ospf::Hello;

constexpr auto first = wire::ipv4(192, 0, 2, 1);
constexpr auto second = wire::ipv4(192, 0, 2, 2);

/// A DUT that sends one hello each second, a stimulus after the first hello, and a window of three seconds.
class Subjects : public testing::Test {
protected:
    /// Each hello names one of these addresses as DR.
    void send_hellos(const std::vector<wire::Ipv4Address>& designated_routers)
    {
        trace.link_names = {"test"};
        trace.silence_limit = 4s;
        trace.begin_session(now);
        for (const wire::Ipv4Address address : designated_routers) {
            add(Sender::dut, address);
            if (scope.trace == nullptr) {
                scope = {&trace, &add(Sender::tester, {}), {now, now + 3s}};
            }
            now += 1100ms;
        }
    }

    const Record& add(Sender sender, wire::Ipv4Address designated_router)
    {
        trace.extend(now);
        const wire::OspfDatagram datagram{first, second, 1, {.body = Hello{.designated_router = designated_router}}};
        return trace.add(now, {}, sender, encode(wire::Frame{{}, {}, datagram}));
    }

    static Subject dr_in(const Record& record, wire::Ipv4Address expected)
    {
        return about(record.frame)
            .has(FieldId::designated_router, record.frame.ospf<Hello>()->designated_router)
            .expecting(expected);
    }

    static Pattern hello_naming(wire::Ipv4Address address)
    {
        return {"a hello with that DR",
                [=](const Record& record) { return record.frame.ospf<Hello>()->designated_router == address; }};
    }

    static Condition names(wire::Ipv4Address address)
    {
        return {"", "", [=](const Record& record) {
                    return std::optional(reading(hello_naming(address).matches(record), dr_in(record, address)));
                }};
    }

    static Check checked(Finding finding) { return to_check({"rfc0/1/rule"}, std::move(finding)); }

    Time now{};
    Trace trace;
    Scope scope;
};

TEST_F(Subjects, AChangedValueSaysWhatItWasBefore)
{
    send_hellos({first, first, second});
    const Check check = checked(keeps(scope, names(first)));
    EXPECT_EQ(check.observed,
              "the hello has Designated Router 192.0.2.2, previously 192.0.2.1 (frame 4, 2.2 s after frame 2)");
    EXPECT_EQ(check.subject.deviation, Deviation::wrong_field);
    EXPECT_EQ(check.subject.frame, 4);
    EXPECT_EQ(check.subject.expected, "192.0.2.1");
    EXPECT_EQ(check.subject.previous_frame, 3);
}

TEST_F(Subjects, AValueThatNeverChangesIsShownInTheLastFrameOfTheWindow)
{
    send_hellos({first, first, first, first});
    const Check check = checked(reaches(scope, !names(first)));
    EXPECT_THAT(check.observed, testing::StartsWith("the hello still has Designated Router 192.0.2.1 (frame 4,"));
    EXPECT_THAT(check.expected, testing::StartsWith("within 3.0 s after frame 2, "));
    EXPECT_TRUE(check.subject.is_unchanged);
    EXPECT_EQ(check.subject.expected, "not 192.0.2.1");
}

TEST_F(Subjects, APacketIsMissingLateOrWrong)
{
    send_hellos({first, first, first, second});
    const Subject late = checked(dut_sends(scope, hello_naming(second))).subject;
    EXPECT_EQ(late.deviation, Deviation::late_packet);
    EXPECT_EQ(late.frame, 5);

    Pattern absent = hello_naming({});
    const Subject missing = checked(dut_sends(scope, absent)).subject;
    EXPECT_EQ(missing.deviation, Deviation::missing_packet);
    EXPECT_EQ(missing.frame, 0);

    absent.near_miss = [](const Record& record) { return dr_in(record, {}); };
    const Subject wrong = checked(dut_sends(scope, absent)).subject;
    EXPECT_EQ(wrong.deviation, Deviation::wrong_field);
    EXPECT_EQ(wrong.frame, 3);
}

TEST_F(Subjects, OnlyAViolatedCheckHasAKindOfViolation)
{
    send_hellos({first, first, first, first});
    EXPECT_EQ(checked(dut_sends(scope, hello_naming(first))).subject.deviation, Deviation::none);
    EXPECT_EQ(checked(dut_never_sends(scope, hello_naming(first))).subject.deviation, Deviation::unexpected_packet);
}

TEST_F(Subjects, AReadingWithOnlyATextKeepsTheText)
{
    send_hellos({first});
    const Check check = checked(inspection(scope, trace.records.front(), "this", {false, "that"}));
    EXPECT_EQ(check.verdict, Verdict::fail);
    EXPECT_EQ(check.observed, "that (frame 1, 0.0 s before frame 2)");
    EXPECT_FALSE(check.subject);
}

TEST(Subject, AFlagExpectsTheOppositeOfAWrongState)
{
    Subject subject = about(PacketType::hello).has(FieldId::rr, false);
    subject.conclude(true);
    EXPECT_EQ(subject.sentence(), "the hello has RR clear");
    EXPECT_EQ(subject.expected, "set");
}

} // namespace
} // namespace gracecheck::judge
