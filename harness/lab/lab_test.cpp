#include "lab/interfaces.hpp"
#include "lab/live_network.hpp"
#include "lab/netlink.hpp"
#include "lab/process.hpp"
#include "lab/veth.hpp"
#include "wire/frame.hpp"

#include <gmock/gmock.h>

namespace gracecheck::lab {
namespace {

using testing::HasSubstr;

std::string isolated(const std::function<std::string()>& body)
{
    std::string output;
    Process::isolate(body).finish(30s, output);
    return output;
}

TEST(Process, ReportsOutputStatusAndAMissingProgram)
{
    std::string output;
    const Exit exit = Process::run({"sh", "-c", "echo $0 >&2; exit 3", "a b"}).finish(30s, output).value_or(Exit{});
    EXPECT_EQ(output, "a b\n");
    EXPECT_EQ(exit.str(), "exited with status 3");
    EXPECT_THAT([] { Process::run({"/no/such/program"}); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("No such file")));
}

TEST(Isolation, NoMountOrLinkIsMadeOutsideIt)
{
    EXPECT_THROW(Netlink{}, std::logic_error);
    EXPECT_THROW(Namespace{Namespace::Kind::mount}, std::logic_error);
}

TEST(Isolation, AnExceptionsTextComesBack)
{
    EXPECT_EQ(isolated([]() -> std::string { throw std::runtime_error("why"); }), "why");
}

TEST(Veth, TheKernelOnTheDutsSideAnswersOnFreshLinks)
{
    const auto ask = [] {
        LiveNetwork network;
        std::string answers;
        for (const std::uint8_t host : {std::uint8_t{1}, std::uint8_t{9}}) {
            const wire::MacAddress tester{{2, 0, 0, 0, 0, 2}};
            const wire::Ipv4Address address = wire::ipv4(192, 0, 2, host);
            const Namespace dut_side(Namespace::Kind::network);
            network.connect(lay_veths(Namespace(Namespace::Kind::network), dut_side,
                                      {{"eth0", {{2, 0, 0, 0, 0, host}}, {address, 24}}}, false));
            const wire::Frame request{{{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}},
                                      tester,
                                      wire::Arp{true, tester, wire::ipv4(192, 0, 2, 2), {}, address}};
            std::vector<Arrival> arrivals;
            for (int attempt = 0; attempt < 10 && arrivals.empty(); ++attempt) {
                network.send(wire::LinkId{0}, encode(request));
                arrivals = network.receive(network.now() + 1s);
            }
            answers += wire::decode_frame(arrivals.at(0).bytes).source.str() + " ";
        }
        return answers;
    };
    EXPECT_EQ(isolated(ask), "02:00:00:00:00:01 02:00:00:00:00:09 ");
}

TEST(Veth, ItsEndsHaveDifferentIndexes)
{
    const auto compare = [] {
        const Namespace dut_side(Namespace::Kind::network);
        const std::string name = Netlink().add_veth({"eth0", {{2, 0, 0, 0, 0, 1}}}, dut_side);
        const InterfaceFacts own = find_interface(name).value_or(InterfaceFacts{});
        return std::string(own.lower != 0 && own.index != own.lower ? "different" : "the same");
    };
    EXPECT_EQ(isolated(compare), "different");
}

} // namespace
} // namespace gracecheck::lab
