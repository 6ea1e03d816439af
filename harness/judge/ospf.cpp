#include "judge/ospf.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::ospf {
namespace {

/// Each instance of this LSA in a Link State Update, in order.
std::vector<const Lsa*> instances(const Record& record, const LsaKey& key)
{
    std::vector<const Lsa*> found;
    if (const auto* update = record.frame.ospf<LinkStateUpdate>()) {
        for (const Lsa& lsa : update->lsas) {
            if (lsa.header.key == key) {
                found.push_back(&lsa);
            }
        }
    }
    return found;
}

/// Follows one of the DUT's own LSAs by the newest instance that the DUT has sent.
template <class Body, class Test>
auto follow(const LsaKey& key, const std::string& name, const std::string& content, Test has_content)
{
    const auto read = [=](const Lsa& lsa) {
        const std::string subject =
            fmt::format("its {} {:#010x}", name, static_cast<std::uint32_t>(lsa.header.sequence));
        if (lsa.header.is_max_age()) {
            return Reading{false, subject + " is flushed"};
        }
        const auto body = decode_body<Body>(lsa);
        if (!body) {
            return Reading{false, fmt::format("{} does not decode: {}", subject, body.error().str())};
        }
        const bool holds = has_content(*body);
        return Reading{holds, fmt::format("{} {} {}", subject, holds ? "lists" : "does not list", content)};
    };
    return [=, newest = std::optional<LsaHeader>()](const Record& record) mutable {
        std::optional<Reading> result;
        for (const Lsa* lsa : instances(record, key)) {
            // After a flush the sequence numbers may begin again.
            if (newest && !newest->is_max_age() && lsa->header.sequence < newest->sequence) {
                continue;
            }
            newest = lsa->header;
            Reading next = read(*lsa);
            if (result) {
                next.overtaken = result->holds != next.holds ? result->text : result->overtaken;
            }
            result = std::move(next);
        }
        return result;
    };
}

template <class Read>
auto follow_hellos(wire::LinkId link, Read read)
{
    return [=](const Record& record) -> std::optional<Reading> {
        const auto* hello = record.frame.ospf<Hello>();
        return hello != nullptr && record.link == link ? std::optional(read(*hello)) : std::nullopt;
    };
}

Condition names_as(wire::LinkId link, wire::Ipv4Address address, const char* role, wire::Ipv4Address Hello::* field)
{
    return {fmt::format("the DUT's hellos name {} as {}", address.str(), role),
            fmt::format("the DUT's hellos do not name {} as {}", address.str(), role),
            follow_hellos(link, [=](const Hello& hello) {
                return Reading{hello.*field == address,
                               fmt::format("its hello names {} as {}", (hello.*field).str(), role)};
            })};
}

} // namespace

Condition router_lsa_has_link(const Adjacency& adjacency)
{
    const bool transit = adjacency.kind != Adjacency::Kind::point_to_point;
    const Endpoint& dr = adjacency.kind == Adjacency::Kind::dut_is_dr ? adjacency.dut : adjacency.neighbor;
    const LinkType type = transit ? LinkType::transit : LinkType::point_to_point;
    const wire::Ipv4Address id = transit ? dr.address : adjacency.neighbor.id;
    const std::string link = fmt::format("a {} link to {}", transit ? "transit" : "point-to-point", id.str());
    return {"the DUT's router-LSA lists " + link, "the DUT's router-LSA does not list " + link,
            follow<RouterLsa>(router_lsa_key(adjacency.dut.id), "router-LSA", link, [=](const RouterLsa& lsa) {
                return std::ranges::any_of(lsa.links,
                                           [&](const RouterLink& each) { return each.type == type && each.id == id; });
            })};
}

Condition network_lsa_lists(const Adjacency& adjacency)
{
    const RouterId id = adjacency.neighbor.id;
    return {
        "the DUT's network-LSA lists " + id.str(), "the DUT's network-LSA does not list " + id.str(),
        follow<NetworkLsa>({LsType::network, adjacency.dut.address, adjacency.dut.id}, "network-LSA", id.str(),
                           [=](const NetworkLsa& lsa) { return std::ranges::count(lsa.attached_routers, id) > 0; })};
}

Condition advertises(const Adjacency& adjacency)
{
    Condition condition = router_lsa_has_link(adjacency);
    if (adjacency.kind == Adjacency::Kind::dut_is_dr) {
        condition = both(condition, network_lsa_lists(adjacency));
    }
    condition.if_true = "the DUT advertises its adjacency to " + adjacency.neighbor.id.str();
    condition.if_false = "the DUT does not advertise an adjacency to " + adjacency.neighbor.id.str();
    return condition;
}

Condition names_as_dr(wire::LinkId link, wire::Ipv4Address address)
{
    return names_as(link, address, "DR", &Hello::designated_router);
}

Condition names_as_backup(wire::LinkId link, wire::Ipv4Address address)
{
    return names_as(link, address, "BDR", &Hello::backup_designated_router);
}

Condition hears(wire::LinkId link, RouterId neighbor)
{
    return {"the DUT's hellos list " + neighbor.str(), "the DUT's hellos do not list " + neighbor.str(),
            follow_hellos(link, [=](const Hello& hello) {
                const bool listed = std::ranges::count(hello.neighbors, neighbor) > 0;
                return Reading{listed,
                               fmt::format("its hello {} {}", listed ? "lists" : "does not list", neighbor.str())};
            })};
}

const LsaHeader* carried(const Record& record, const LsaKey& key)
{
    const std::vector<const Lsa*> all = instances(record, key);
    return all.empty() ? nullptr : &all.back()->header;
}

Pattern update_with(wire::LinkId link, const LsaKey& key)
{
    return {"an update with the " + key.str(),
            [=](const Record& record) { return record.link == link && carried(record, key) != nullptr; }};
}

Pattern flush_of(const LsaKey& key)
{
    return {"a flush of the " + key.str(), [=](const Record& record) {
                const LsaHeader* header = carried(record, key);
                return header != nullptr && header->is_max_age();
            }};
}

Pattern instance_after(const LsaHeader& header)
{
    return {"a newer instance of the " + header.key.str(), [=](const Record& record) {
                const LsaHeader* sent = carried(record, header.key);
                return sent != nullptr && sent->sequence > header.sequence;
            }};
}

Pattern acknowledgment_of(wire::LinkId link, const LsaHeader& header)
{
    const auto same = [=](const LsaHeader& other) {
        return other.key == header.key && other.sequence == header.sequence &&
               other.is_max_age() == header.is_max_age();
    };
    return {"an acknowledgment of the " + header.key.str(), [=](const Record& record) {
                const auto* ack = record.frame.ospf<LinkStateAck>();
                const LsaHeader* implied = carried(record, header.key);
                return record.link == link && ((ack != nullptr && std::ranges::any_of(ack->headers, same)) ||
                                               (implied != nullptr && same(*implied)));
            }};
}

Pattern any_description(wire::LinkId link)
{
    return {"a Database Description", [=](const Record& record) {
                return record.link == link && record.frame.ospf<DatabaseDescription>() != nullptr;
            }};
}

Pattern last_description(wire::LinkId link)
{
    return {"the last Database Description of an exchange", [=](const Record& record) {
                const auto* description = record.frame.ospf<DatabaseDescription>();
                return record.link == link && description != nullptr &&
                       !description->has(DatabaseDescription::initialize) &&
                       !description->has(DatabaseDescription::more);
            }};
}

Pattern description_of(wire::LinkId link, const LsaKey& key)
{
    return {"a Database Description that lists the " + key.str(), [=](const Record& record) {
                const auto* description = record.frame.ospf<DatabaseDescription>();
                return record.link == link && description != nullptr &&
                       std::ranges::count(description->headers, key, &LsaHeader::key) > 0;
            }};
}

Pattern request_for(wire::LinkId link, const LsaKey& key)
{
    return {"a request for the " + key.str(), [=](const Record& record) {
                const auto* request = record.frame.ospf<LinkStateRequest>();
                return record.link == link && request != nullptr && std::ranges::count(request->keys, key) > 0;
            }};
}

} // namespace gracecheck::judge::ospf
