// The sweeps against the reference router, as it is and with a weakness for some packets.
#include "judge/monitor.hpp"
#include "reference/simulation.hpp"
#include "reference/switches.hpp"
#include "script/case.hpp"
#include "testcases/catalogue.hpp"
#include "testcases/sweep/reduction.hpp"
#include "wire/ospf/grace.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

namespace gracecheck::testcases::sweep {
namespace {

using judge::Record;
using judge::Verdict;
using testing::HasSubstr;
using wire::Frame;
using wire::isis::Restart;

const wire::ospf::Lsa* grace_lsa_in(const Frame& frame)
{
    const auto* update = frame.ospf<wire::ospf::LinkStateUpdate>();
    return update != nullptr && is_grace_lsa(update->lsas.at(0).header.key) ? &update->lsas.at(0) : nullptr;
}

std::size_t count_tlvs(const Frame& frame, bool (*matches)(const wire::isis::Tlv&))
{
    const auto* pdu = frame.as<wire::isis::Pdu>();
    return pdu != nullptr ? std::ranges::count_if(pdu->tlvs, matches) : 0;
}

/// A grace-LSA whose TLVs do not fit it, or a Restart TLV that is longer than any valid one.
bool is_overlong(const Frame& frame)
{
    const wire::ospf::Lsa* lsa = grace_lsa_in(frame);
    return (lsa != nullptr && !decode_body<wire::ospf::GraceLsa>(*lsa)) ||
           count_tlvs(frame, [](const auto& tlv) { return tlv.code == Restart::code && tlv.value.size() > 9; }) > 0;
}

/// The reference router, which a packet can bring down.
class Frail : public reference::Simulation {
public:
    using Simulation::Simulation;

    std::function<bool(const Frame&)> is_fatal = [](const Frame&) { return false; };
    std::function<void()> on_start = [] {};
    std::function<bool(const Frame&)> ignores = [](const Frame&) { return false; };
    Duration delay{};
    bool only_falls_silent = false;
    bool stays_down = false;
    int starts = 0;

    void start(const dut::Setup& setup) override
    {
        ++starts;
        on_start();
        end_ = stays_down ? end_ : never;
        Simulation::start(setup);
    }

    void send(wire::LinkId link, wire::ByteView bytes) override
    {
        const Frame frame = wire::decode_frame(bytes);
        if (is_fatal(frame)) {
            end_ = std::min(end_, now() + delay);
        }
        if (!ignores(frame)) {
            Simulation::send(link, bytes);
        }
    }

    std::vector<lab::Arrival> receive(Time deadline) override
    {
        std::vector<lab::Arrival> arrivals = Simulation::receive(deadline);
        if (now() >= end_) {
            arrivals.clear();
        }
        return arrivals;
    }

    Status poll() override
    {
        return now() >= end_ && !only_falls_silent ? Status{.death = "it was killed"} : Simulation::poll();
    }

private:
    Time end_ = never;
};

struct Result {
    judge::Judgement judgement;
    std::vector<Record> mutants; ///< Those that the first DUT was sent.
    int starts = 0;
};

/// The options that a reason gives for a replay.
Series replay_in(const std::string& reason)
{
    const std::string options = reason.substr(reason.find("--seed "));
    return {static_cast<std::uint32_t>(std::stoul(options.substr(options.find(' ')))),
            std::stoul(options.substr(options.find("--size ") + 7))};
}

/// The frame without what depends on the packets before it.
Frame timeless(Frame frame)
{
    if (auto* datagram = std::get_if<wire::OspfDatagram>(&frame.payload)) {
        for (wire::ospf::Lsa& lsa : std::get<wire::ospf::LinkStateUpdate>(datagram->packet.body).lsas) {
            lsa.header.sequence = lsa.header.checksum = 0;
        }
    }
    return frame;
}

class Sweep : public testing::TestWithParam<const char*> {
protected:
    dut::Profile profile = reference::Switches().profile();

    Result play(Series series, const std::function<void(Frail&)>& weaken = [](Frail&) {}) const
    {
        const script::Case& test = *std::ranges::find(script::all_cases(), GetParam(), &script::Case::id);
        Frail dut(profile, test.protocol());
        weaken(dut);
        script::Lab lab(dut, dut, profile, test.protocol(), catalogue(), {series.seed, series.size});
        Result result{script::play(test, lab, catalogue())};
        for (const Record& record : lab.trace().records) {
            if (record.malformed_on_purpose && record.session == (profile.is_attached() ? 1U : 0U)) {
                result.mutants.push_back(record);
            }
        }
        result.starts = dut.starts;
        return result;
    }

    /// The result names the first overlong mutant, and its replay is that packet and brings the DUT down too.
    Result expect_one_packet(const std::function<void(Frail&)>& more) const
    {
        const auto weaken = [&](Frail& dut) {
            dut.is_fatal = is_overlong;
            more(dut);
        };
        Result result = play(long_series, weaken);
        const std::string& reason = result.judgement.reason;
        EXPECT_EQ(result.judgement.verdict, Verdict::fail);
        EXPECT_THAT(reason, testing::StartsWith(std::string(judge::survival_requirement)));
        const Series replay = replay_in(reason);
        EXPECT_EQ(replay.size, 1) << reason;
        EXPECT_NE(replay.seed, long_series.seed) << "the series is to begin with harmless mutants";
        const Record& culprit = result.mutants.at(replay.seed - long_series.seed);
        EXPECT_TRUE(is_overlong(culprit.frame));
        EXPECT_THAT(reason, HasSubstr(fmt::format("in frame {}; replay the packet with", culprit.number)));

        const Result again = play(replay, weaken);
        EXPECT_EQ(again.judgement.verdict, Verdict::fail);
        EXPECT_EQ(again.mutants.size(), 1);
        EXPECT_TRUE(timeless(again.mutants.at(0).frame) == timeless(culprit.frame));
        return result;
    }

    void attach() { profile.links = {{.dut_name = "a"}, {.dut_name = "b"}}; }

    static constexpr Series long_series{100, 60};
};

TEST_P(Sweep, ManySeedsPassOnEveryLegalRouter)
{
    const wire::Protocol protocol = script::Case{GetParam()}.protocol();
    Series series{UINT32_MAX - 20, 50};
    for (const reference::Variation& variation : reference::variations(protocol)) {
        const std::string_view edition = variation.edition.empty() ? reference::editions().front() : variation.edition;
        profile = reference::Switches({std::string(variation.name), std::string(edition)}).profile();
        const Result result = play(series);
        EXPECT_EQ(result.judgement.verdict, Verdict::pass) << variation.name << ": " << result.judgement.reason;
        EXPECT_EQ(result.mutants.size(), series.size);
        series.seed = series.at(series.size);
    }
}

TEST_P(Sweep, ACrashIsReducedToOnePacket)
{
    const Result result = expect_one_packet([](Frail&) {});
    EXPECT_THAT(result.judgement.reason, HasSubstr("it was killed"));
    EXPECT_EQ(result.starts, 2);
}

TEST_P(Sweep, SoIsACrashThatComesSomeMutantsLater)
{
    const Result result = expect_one_packet([](Frail& dut) { dut.delay = 3s; });
    EXPECT_FALSE(is_overlong(result.mutants.back().frame));
}

TEST_P(Sweep, SoIsAHang)
{
    EXPECT_THAT(expect_one_packet([](Frail& dut) { dut.only_falls_silent = true; }).judgement.reason,
                HasSubstr("the DUT hung"));
}

TEST_P(Sweep, SoIsTheSilenceOfAnAttachedDutThatCanBeRevived)
{
    attach();
    EXPECT_THAT(expect_one_packet([](Frail& dut) { dut.only_falls_silent = true; }).judgement.reason,
                HasSubstr("crashed or hung"));
}

TEST_P(Sweep, AnAttachedDutThatStaysDownFailsWithTheLastMutantNamed)
{
    attach();
    const Result result = play(long_series, [](Frail& dut) {
        dut.is_fatal = is_overlong;
        dut.only_falls_silent = dut.stays_down = true;
    });
    EXPECT_EQ(result.judgement.verdict, Verdict::fail);
    EXPECT_EQ(result.starts, 2);
    ASSERT_EQ(result.judgement.observations.size(), 1);
    EXPECT_THAT(result.judgement.observations.front().observed, HasSubstr("no fresh DUT was tried"));
    EXPECT_THAT(result.judgement.observations.front().frames, testing::ElementsAre(result.mutants.back().number));
}

TEST_P(Sweep, ACrashThatTakesTwoPacketsIsReducedToTheRunBetweenThem)
{
    int seen = 0;
    const auto weaken = [&](Frail& dut) {
        dut.on_start = [&] { seen = 0; };
        dut.is_fatal = [&](const Frame& frame) { return is_overlong(frame) && ++seen == 2; };
    };
    const Result result = play(long_series, weaken);
    EXPECT_EQ(result.judgement.verdict, Verdict::fail);
    EXPECT_THAT(result.judgement.reason, HasSubstr("no single packet"));
    const Result again = play(replay_in(result.judgement.reason), weaken);
    EXPECT_EQ(again.judgement.verdict, Verdict::fail);
    EXPECT_TRUE(is_overlong(again.mutants.front().frame) && is_overlong(again.mutants.back().frame));
}

TEST_P(Sweep, ACrashThatDoesNotRecurStillFails)
{
    const Result result = play(long_series, [](Frail& dut) {
        dut.is_fatal = [&dut](const Frame& frame) { return dut.starts == 1 && is_overlong(frame); };
    });
    EXPECT_EQ(result.judgement.verdict, Verdict::fail);
    EXPECT_THAT(result.judgement.reason, HasSubstr("no fresh DUT failed in the same way"));
    EXPECT_EQ(replay_in(result.judgement.reason), (Series{long_series.seed, result.mutants.size()}));
    EXPECT_LE(result.starts, 17);
}

TEST_P(Sweep, NoMutantIsBlamedForWhatTheValidPacketDoes)
{
    const Series series{long_series.seed, 1};
    const Frame mutant = play(series).mutants.at(0).frame;
    const Result result = play(series, [&](Frail& dut) {
        dut.is_fatal = [&](const Frame& frame) {
            const auto is_rr = [](const wire::isis::Tlv& tlv) { return tlv == to_tlv(Restart{.rr = true}); };
            return frame != mutant && (grace_lsa_in(frame) != nullptr || count_tlvs(frame, is_rr) > 0);
        };
    });
    EXPECT_EQ(result.judgement.verdict, Verdict::fail);
    EXPECT_THAT(result.judgement.reason, HasSubstr("without any mutated packet"));
}

TEST_P(Sweep, ADutThatNeverLooksAtSuchPacketsDoesNotPass)
{
    const Result result = play(long_series, [](Frail& dut) {
        dut.ignores = [](const Frame& frame) {
            const auto signals = [](const wire::isis::Tlv& tlv) {
                return tlv.code == Restart::code && tlv != to_tlv(Restart{});
            };
            return grace_lsa_in(frame) != nullptr || count_tlvs(frame, signals) > 0;
        };
    });
    EXPECT_EQ(result.judgement.verdict, Verdict::inconclusive);
    EXPECT_THAT(result.judgement.reason, HasSubstr("may not have reached the DUT's parser"));
}

TEST_P(Sweep, ADutThatShunsTheSenderIsNotBlamed)
{
    bool offended = false;
    const Result result = play(long_series, [&](Frail& dut) {
        dut.ignores = [&, sender = wire::MacAddress()](const Frame& frame) mutable {
            if (!offended && is_overlong(frame)) {
                offended = true;
                sender = frame.source;
            }
            return offended && frame.source == sender;
        };
    });
    EXPECT_EQ(result.judgement.verdict, Verdict::inconclusive);
    EXPECT_THAT(result.judgement.reason, HasSubstr("stopped answering the neighbor"));
}

TEST_P(Sweep, GoesOnWhenADroppedAdjacencyHasFormedAgain)
{
    constexpr Duration longer_than_any_holding_time = 22s;
    Time offence = never;
    const Result result = play(long_series, [&](Frail& dut) {
        dut.ignores = [&, sender = wire::MacAddress()](const Frame& frame) mutable {
            if (offence == never && is_overlong(frame)) {
                offence = dut.now();
                sender = frame.source;
            }
            return frame.source == sender && dut.now() - offence < longer_than_any_holding_time;
        };
    });
    EXPECT_EQ(result.judgement.verdict, Verdict::pass) << result.judgement.reason;
    EXPECT_EQ(result.mutants.size(), long_series.size);
    for (const Record& mutant : result.mutants) {
        EXPECT_TRUE(mutant.time <= offence || mutant.time - offence >= longer_than_any_holding_time);
    }
}

INSTANTIATE_TEST_SUITE_P(Of, Sweep,
                         testing::Values("isis/malformed/sweep/p2p-l2", "isis/malformed/sweep/lan-dis-l1",
                                         "ospfv2/malformed/sweep/p2p", "ospfv3/malformed/sweep/broadcast-dr"));

class GraceSweep : public Sweep {};

TEST_P(GraceSweep, NoMutantFallsToMinLsArrival)
{
    profile = reference::Switches({"min-ls-arrival"}).profile();
    const Result result = play(long_series);
    ASSERT_EQ(result.judgement.observations.size(), 1);
    EXPECT_THAT(result.judgement.observations.front().observed,
                HasSubstr("the DUT acknowledged 60 of 60 mutated packets (first seed 100);"));
}

TEST_P(GraceSweep, ThatIsTooLongForACaseSaysWhereToGoOn)
{
    const Result result = play({1, 1'000'000});
    EXPECT_EQ(result.judgement.verdict, Verdict::inconclusive);
    EXPECT_THAT(result.judgement.reason, testing::EndsWith(fmt::format("--seed {}", result.mutants.size() + 1)));
}

INSTANTIATE_TEST_SUITE_P(Of, GraceSweep,
                         testing::Values("ospfv2/malformed/sweep/broadcast-dr", "ospfv3/malformed/sweep/p2p"));

TEST(Reduction, FindsEveryShortestRunInFewTrials)
{
    constexpr Series whole{UINT32_MAX - 5, 48};
    for (std::size_t first = 0; first < whole.size; ++first) {
        for (std::size_t last = first; last < whole.size; ++last) {
            int trials = 0;
            const std::optional<Series> found = reduce(whole, [&](Series part) {
                ++trials;
                const std::size_t begin = part.seed - whole.seed;
                return begin <= first && last < begin + part.size;
            });
            EXPECT_EQ(found, (Series{whole.at(first), last - first + 1}));
            EXPECT_LE(trials, 15);
        }
    }
}

} // namespace
} // namespace gracecheck::testcases::sweep
