#include "testcases/isis/remote.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::isis {

using namespace wire::isis;

namespace {

constexpr SystemId far_id = system_id(1, far_network);
constexpr SystemId other_area_id = system_id(1, 13);

} // namespace

void attach_far_router(const Scene& scene, const std::vector<std::pair<Peer*, std::uint32_t>>& routers)
{
    for (const auto& [router, cost] : routers) {
        scene.step(*router, fmt::format("advertises a link of cost {} to a remote router, which advertises {}", cost,
                                        remote_network(far_network).str()));
    }
    for (const Level level : scene.levels()) {
        Pdu far = scene.remote_lsp(level, far_id);
        far.tlvs.push_back(to_tlv(Ipv6Reach{remote_ipv6_network(far_network), 1}));
        for (const auto& [router, cost] : routers) {
            append(far.tlvs, IsReach{{router->config().id}, cost});
            router->set_remote_neighbors({{{far_id}, cost}});
        }
        routers.back().first->flood(scene.in_style(far));
    }
}

void attach_other_area(Scene& scene)
{
    Pdu pdu = scene.remote_lsp(Level::two, other_area_id);
    pdu.tlvs.front() = to_tlv(Area{{{0x49, 0x00, 0x02}}});
    append(pdu.tlvs, IsReach{{witness_id}, 10});
    scene.step(scene.witness(), "advertises a link to a level 2 router in another area");
    scene.witness().set_remote_neighbors({{{other_area_id}, 10}});
    scene.witness().flood(scene.in_style(pdu));
    scene.lab().run_for(2 * scene.timing().completion);
    scene.settle();
}

void flood_duts_lsp(const Scene& scene, Peer& router, std::uint32_t sequence)
{
    scene.step(router, fmt::format("floods the DUT's own LSP with sequence number {:#010x}", sequence));
    for (const Level level : scene.levels()) {
        Pdu own = *router.find(level, {{dut_id}});
        std::get<Lsp>(own.fixed).entry.sequence = sequence;
        router.flood(sealed(own));
    }
}

void forge(speaker::Transmission& sent, const std::optional<Key>& key)
{
    auto& pdu = std::get<Pdu>(sent.frame.payload);
    std::erase_if(pdu.tlvs, [](const Tlv& tlv) { return tlv.code == authentication_code; });
    pdu = key ? authenticated(pdu, *key) : pdu;
}

} // namespace gracecheck::testcases::isis
