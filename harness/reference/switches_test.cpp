// The names of the reference router's switches, and its seeds.
#include "reference/isis/faults.hpp"
#include "reference/ospf/faults.hpp"
#include "reference/simulation.hpp"

#include <gmock/gmock.h>

namespace gracecheck::reference {
namespace {

/// A string literal as a template argument.
template <std::size_t size>
struct Literal {
    constexpr Literal(const char (&text)[size]) { std::ranges::copy(text, letters.begin()); } // NOLINT(*-c-arrays)

    std::array<char, size> letters{};
};

/// Whether the router's code compiles if it asks for the switch with this name.
template <class Name, Literal name>
constexpr bool compiles = requires { std::bool_constant<Name(name.letters.data()).str().empty()>(); };

TEST(Switches, OnlyADeclaredNameCompiles)
{
    EXPECT_TRUE((compiles<OspfSwitch, "exit-on-flush">));
    EXPECT_TRUE((compiles<IsisSwitch, "jitter">));
    EXPECT_TRUE((compiles<IsisT1Fault, "gives-up">));
    EXPECT_FALSE((compiles<OspfSwitch, "exit-on-flsuh">));
    EXPECT_FALSE((compiles<OspfSwitch, "jitter">));
    EXPECT_FALSE((compiles<IsisSwitch, "gives-up">));
    EXPECT_FALSE((std::is_constructible_v<DeclaredName, std::string_view>));
}

TEST(Switches, NoNameIsDeclaredTwice)
{
    for (const wire::Protocol protocol : dut::all_protocols) {
        std::set<std::string> names;
        for (const Fault& fault : faults(protocol)) {
            EXPECT_TRUE(names.insert(fault.name).second) << fault.name;
        }
        for (const Variation& variation : variations(protocol)) {
            EXPECT_TRUE(names.emplace(variation.name).second) << variation.name;
        }
    }
}

TEST(Switches, AnUnknownNameInAConfigurationFileIsAnError)
{
    EXPECT_THAT([] { parse_settings("switches slow jiter\n"); },
                testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("no switch 'jiter'")));
}

TEST(Switches, ANumericSwitchSetsTheProfilesTimer)
{
    const dut::Profile profile = Switches({"hello_interval=10", "t2=90", "outage=30"}).profile();
    const dut::Timers& timers = profile.protocols.at(wire::Protocol::isis).timers;
    EXPECT_EQ(timers.hello_interval, 10s);
    EXPECT_EQ(timers.dead_interval, 30s);
    EXPECT_EQ(timers.t2, 90s);
    EXPECT_GT(profile.timeout, 30s);
}

TEST(Switches, ABadNumberIsAnError)
{
    for (const char* word : {"t2", "t2=", "t2=soon", "t2=-1", "t2=1e9", "t2=nan"}) {
        EXPECT_THAT([&] { return Switches({word}); },
                    testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("'t2' needs a number")))
            << word;
    }
    EXPECT_THAT([] { return Switches({"jitter=1"}); },
                testing::ThrowsMessage<std::runtime_error>(testing::HasSubstr("no switch 'jitter=1'")));
}

TEST(Switches, ADrawnRouterIsItsSwitchesAndTheOthersOverrideThem)
{
    const std::vector<std::string> drawn = Switches({"drawn=7"}).spelled_out();
    EXPECT_EQ(Switches(drawn).spelled_out(), drawn);
    EXPECT_NE(Switches({"drawn=8"}).spelled_out(), drawn);
    const Switches changed({"drawn=7", "t2=77", "draft-01"});
    EXPECT_THAT(changed.spelled_out(), testing::Contains("t2=77"));
    EXPECT_EQ(changed.edition(), dut::Edition::draft_01);
}

/// The times of the IS-IS router's first frames.
std::vector<Time> jitter_with(std::uint32_t seed)
{
    Settings settings = parse_settings("switches jitter\nsystem 0000.0000.0001 49.0001 2\ntimers 10 30 10 5 3 3 60\n"
                                       "circuit eth0 02:00:00:00:00:01 198.18.1.1 24 p2p 64\n");
    settings.seed = seed;
    Storage storage;
    const std::unique_ptr<Routing> router = boot(settings, storage, false, Time());
    std::vector<Time> times;
    for (Time now; now < Time(50s); now = router->node().next_wakeup()) {
        times.insert(times.end(), router->node().advance(now).size(), now);
    }
    return times;
}

TEST(Seeds, EachCaseHasItsOwnJitter)
{
    const std::vector<Time> times = jitter_with(seed_for("isis/helper/a/p2p-l2"));
    ASSERT_GT(times.size(), 4);
    EXPECT_EQ(jitter_with(seed_for("isis/helper/a/p2p-l2")), times);
    EXPECT_NE(jitter_with(seed_for("isis/helper/a/p2p-l1")), times);
    EXPECT_NE(jitter_with(seed_for("isis/helper/a/p2p-l2", 2)), times);
}

} // namespace
} // namespace gracecheck::reference
