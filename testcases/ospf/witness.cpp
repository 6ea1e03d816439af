#include "testcases/ospf/witness.hpp"

#include "testcases/addresses.hpp"

namespace gracecheck::testcases::ospf {
namespace {

using wire::Ipv4Address;

constexpr Ipv4Address mask = remote_network(0).mask();
constexpr Ipv4Address stub_network = remote_network(1).address;
constexpr Ipv4Address lan_address{remote_network(2).address.value + 1};
constexpr Ipv4Address summarized_network = remote_network(3).address;
constexpr Ipv4Address external_network = remote_network(5).address;
constexpr Ipv4Address new_external_network = remote_network(6).address;
constexpr RouterId lan_router = wire::ipv4(198, 18, 0, 201);
constexpr RouterId late_lan_router = wire::ipv4(198, 18, 0, 202);
constexpr RouterId boundary_router = wire::ipv4(198, 18, 0, 204);

LsaKey key_of(LsType type, Ipv4Address id)
{
    return {type, id, witness_id};
}

LsaKey originate(Router& witness, LsType type, Ipv4Address id, wire::Bytes body, std::uint8_t options = option_e)
{
    witness.originate(type, id, std::move(body), options);
    return key_of(type, id);
}

LsaKey refresh(Router& witness, LsType type, Ipv4Address id)
{
    witness.refresh(type, id);
    return key_of(type, id);
}

LsaKey set_links(Router& witness, std::uint16_t stub_metric)
{
    witness.set_remote_links(
        {{LinkType::stub, stub_network, mask, stub_metric}, {LinkType::transit, lan_address, lan_address, 10}});
    return router_lsa_key(witness_id);
}

LsaKey set_lan(Router& witness, std::vector<RouterId> routers)
{
    return originate(witness, LsType::network, lan_address, NetworkLsa{mask, std::move(routers)}.encode());
}

LsaKey set_summary(Router& witness, std::uint32_t metric)
{
    return originate(witness, LsType::summary, summarized_network, SummaryLsa{.mask = mask, .metric = metric}.encode());
}

LsaKey set_asbr_summary(Router& witness, std::uint32_t metric)
{
    return originate(witness, LsType::asbr_summary, boundary_router, SummaryLsa{.metric = metric}.encode());
}

LsaKey set_external(Router& witness, Ipv4Address network, std::uint32_t metric, std::uint8_t options = option_e)
{
    return originate(witness, LsType::as_external, network, ExternalLsa{mask, {{.metric = metric}}}.encode(), options);
}

LsaKey withdraw_external(Router& witness)
{
    witness.withdraw(LsType::as_external, external_network);
    return key_of(LsType::as_external, external_network);
}

LsaKey new_opaque(Router& witness, LsType type)
{
    return originate(witness, type, router_information_id, router_information());
}

} // namespace

void furnish(Router& witness)
{
    set_links(witness, 10);
    set_lan(witness, {witness_id, lan_router});
    set_summary(witness, 10);
    set_asbr_summary(witness, 10);
    set_external(witness, external_network, 10);
}

Event new_external_route()
{
    return {"new-external-lsa", "a new AS-external-LSA",
            [](Router& w) { return set_external(w, new_external_network, 10); }};
}

std::vector<Event> topology_changes()
{
    return {
        {"changed-router-lsa", "a changed router-LSA", [](Router& w) { return set_links(w, 20); }},
        {"changed-network-lsa", "a changed network-LSA",
         [](Router& w) { return set_lan(w, {witness_id, lan_router, late_lan_router}); }},
        {"changed-summary-lsa", "a changed summary-LSA", [](Router& w) { return set_summary(w, 20); }},
        {"changed-asbr-summary-lsa", "a changed ASBR-summary-LSA", [](Router& w) { return set_asbr_summary(w, 20); }},
        {"changed-external-lsa", "a changed AS-external-LSA",
         [](Router& w) { return set_external(w, external_network, 20); }},
        {"changed-options", "an LSA with changed options",
         [](Router& w) { return set_external(w, external_network, 10, option_e | option_dc); }},
        {"flushed-external-lsa", "a flushed AS-external-LSA", withdraw_external},
        new_external_route(),
    };
}

std::vector<Event> harmless_events()
{
    return {
        {"refreshed-router-lsa", "a refreshed router-LSA",
         [](Router& w) { return refresh(w, LsType::router, witness_id); }},
        {"refreshed-external-lsa", "a refreshed AS-external-LSA",
         [](Router& w) { return refresh(w, LsType::as_external, external_network); }},
        {"new-area-opaque-lsa", "a new opaque LSA of area scope",
         [](Router& w) { return new_opaque(w, LsType::area_opaque); }},
        {"new-as-opaque-lsa", "a new opaque LSA of AS scope",
         [](Router& w) { return new_opaque(w, LsType::as_opaque); }},
    };
}

} // namespace gracecheck::testcases::ospf
