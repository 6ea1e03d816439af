#include "judge/ospf.hpp"

#include <fmt/core.h>

#include <set>

namespace gracecheck::judge::ospf {
namespace {

/// Follows the DUT's own LSAs of one kind. OSPFv3 may spread a router's links over several (RFC 5340 4.4.3.2).
class Follower {
public:
    Follower(RouterId dut, AreaId area, LsaKind kind, std::string content, Test test)
        : dut_(dut), area_(area), kind_(kind), content_(std::move(content)), test_(std::move(test))
    {
    }

    std::optional<Reading> operator()(const Record& record)
    {
        const auto* update = record.frame.ospf<LinkStateUpdate>();
        std::optional<Reading> result;
        if (update == nullptr || (kind_ != LsaKind::external && area_of(record) != area_)) {
            return result;
        }
        std::set<wire::Ipv4Address> in_frame;
        for (const Lsa& lsa : update->lsas) {
            if (!is_newest(lsa.header)) {
                continue;
            }
            Instance& instance = newest_[lsa.header.key.id];
            const bool held = std::exchange(instance, {lsa.header, read(lsa)}).reading.holds;
            const Reading& fresh = instance.reading;
            const auto holding =
                std::ranges::find_if(newest_, [](const auto& each) { return each.second.reading.holds; });
            // An LSA about something else is no news, and a check must not cite its frame.
            if (!held && !fresh.holds && holding != newest_.end()) {
                continue;
            }
            Reading next = fresh.holds || holding == newest_.end() ? fresh : holding->second.reading;
            const bool again = !in_frame.insert(lsa.header.key.id).second;
            if (result) {
                next.overtaken = again && result->holds != next.holds ? result->text : result->overtaken;
            }
            result = std::move(next);
        }
        return result;
    }

private:
    struct Instance {
        LsaHeader header;
        Reading reading;
    };

    [[nodiscard]] bool is_newest(const LsaHeader& header) const
    {
        if (header.key.advertising_router != dut_ || kind_of(header.key.type) != kind_) {
            return false;
        }
        // After a flush the sequence numbers may begin again.
        const auto known = newest_.find(header.key.id);
        return known == newest_.end() || known->second.header.is_max_age() ||
               header.sequence >= known->second.header.sequence;
    }

    [[nodiscard]] Reading read(const Lsa& lsa) const
    {
        const std::string subject = fmt::format("its {} {:#010x}", name_of(lsa.header.key.type),
                                                static_cast<std::uint32_t>(lsa.header.sequence));
        if (lsa.header.is_max_age()) {
            return {false, subject + " is flushed"};
        }
        const std::optional<Contents> contents = contents_of(lsa);
        if (!contents) {
            return {false, subject + " does not decode"};
        }
        const bool holds = test_(*contents);
        return {holds, fmt::format("{} {} {}", subject, holds ? "lists" : "does not list", content_)};
    }

    RouterId dut_;
    AreaId area_;
    LsaKind kind_;
    std::string content_;
    Test test_;
    std::map<wire::Ipv4Address, Instance> newest_;
};

template <class Read>
auto follow_hellos(const Segment& segment, Read read)
{
    return [=](const Record& record) -> std::optional<Reading> {
        const auto* hello = record.frame.ospf<Hello>();
        return hello != nullptr && segment.has(record) ? std::optional(read(*hello)) : std::nullopt;
    };
}

Condition names_as(const Segment& segment, wire::Ipv4Address address, const char* role,
                   wire::Ipv4Address Hello::* field)
{
    return {fmt::format("the DUT's hellos name {} as {}", address.str(), role),
            fmt::format("the DUT's hellos do not name {} as {}", address.str(), role),
            follow_hellos(segment, [=](const Hello& hello) {
                return Reading{hello.*field == address,
                               fmt::format("its hello names {} as {}", (hello.*field).str(), role)};
            })};
}

} // namespace

bool Segment::has(const Record& record) const
{
    return record.link == link && record.frame.as<wire::OspfDatagram>() != nullptr &&
           (!area || area_of(record) == area);
}

std::string Segment::str() const
{
    return fmt::format("on link {}{}", index_of(link), area ? " in area " + area->str() : "");
}

Condition has_lsa(RouterId dut, AreaId area, LsaKind kind, const std::string& content, const Test& test)
{
    const std::string name = name_of(type_of(Version::v2, kind)) +
                             (area == AreaId{} || kind == LsaKind::external ? "" : " in area " + area.str());
    return {fmt::format("the DUT's {} lists {}", name, content),
            fmt::format("the DUT's {} does not list {}", name, content), Follower(dut, area, kind, content, test)};
}

Condition announces(RouterId dut, AreaId area, LsaKind kind, const wire::IpPrefix& prefix)
{
    return has_lsa(dut, area, kind, to_string(prefix),
                   [=](const Contents& lsa) { return std::ranges::count(lsa.prefixes, prefix, &Reach::prefix) > 0; });
}

Condition router_lsa_has_link(const Adjacency& adjacency)
{
    using Kind = Adjacency::Kind;
    LinkType type = LinkType::transit;
    const char* name = "transit";
    wire::Ipv4Address to = (adjacency.kind == Kind::dut_is_dr ? adjacency.dut : adjacency.neighbor).address;
    if (adjacency.kind == Kind::point_to_point || adjacency.kind == Kind::virtual_link) {
        type = adjacency.kind == Kind::virtual_link ? LinkType::virtual_link : LinkType::point_to_point;
        name = adjacency.kind == Kind::virtual_link ? "virtual" : "point-to-point";
        to = adjacency.neighbor.id;
    }
    const auto is_it = [=, parallel = adjacency.parallel](const Link& link) {
        return link.type == type && link.to == to && (!parallel || link.local == parallel || link.remote == parallel);
    };
    return has_lsa(adjacency.dut.id, adjacency.area, LsaKind::router,
                   fmt::format("{} {} link to {}", adjacency.parallel ? "this" : "a", name, to.str()),
                   [=](const Contents& lsa) { return std::ranges::any_of(lsa.links, is_it); });
}

Condition network_lsa_lists(const Adjacency& adjacency)
{
    const RouterId id = adjacency.neighbor.id;
    return has_lsa(adjacency.dut.id, adjacency.area, LsaKind::network, id.str(),
                   [=](const Contents& lsa) { return std::ranges::count(lsa.attached_routers, id) > 0; });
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

Condition names_as_dr(const Segment& segment, wire::Ipv4Address address)
{
    return names_as(segment, address, "DR", &Hello::designated_router);
}

Condition names_as_backup(const Segment& segment, wire::Ipv4Address address)
{
    return names_as(segment, address, "BDR", &Hello::backup_designated_router);
}

Condition hears(const Segment& segment, RouterId neighbor)
{
    return {"the DUT's hellos list " + neighbor.str(), "the DUT's hellos do not list " + neighbor.str(),
            follow_hellos(segment, [=](const Hello& hello) {
                const bool listed = std::ranges::count(hello.neighbors, neighbor) > 0;
                return Reading{listed,
                               fmt::format("its hello {} {}", listed ? "lists" : "does not list", neighbor.str())};
            })};
}

AreaId area_of(const Record& record)
{
    return std::get<wire::OspfDatagram>(record.frame.payload).packet.area_id;
}

const LsaHeader* carried(const Record& record, const LsaKey& key)
{
    const LsaHeader* last = nullptr;
    carried_if(record, [&](const Lsa& lsa) {
        last = lsa.header.key == key ? &lsa.header : last;
        return false;
    });
    return last;
}

const Lsa* carried_if(const Record& record, const std::function<bool(const Lsa&)>& test)
{
    const auto* update = record.frame.ospf<LinkStateUpdate>();
    if (update == nullptr) {
        return nullptr;
    }
    const auto found = std::ranges::find_if(update->lsas, test);
    return found == update->lsas.end() ? nullptr : &*found;
}

Pattern any_hello(const Segment& segment)
{
    return {"a hello",
            [=](const Record& record) { return segment.has(record) && record.frame.ospf<Hello>() != nullptr; }};
}

Pattern update_with(const Segment& segment, const LsaKey& key)
{
    return {"an update with the " + key.str(),
            [=](const Record& record) { return segment.has(record) && carried(record, key) != nullptr; }};
}

Pattern update_with(const Segment& segment, const LsaHeader& header)
{
    return {
        fmt::format("an update with the {} {:#010x}", header.key.str(), static_cast<std::uint32_t>(header.sequence)),
        [=](const Record& record) {
            const LsaHeader* sent = carried(record, header.key);
            return segment.has(record) && sent != nullptr && sent->sequence >= header.sequence && !sent->is_max_age();
        }};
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

Pattern instance_after(const LsaHeader& header, AreaId area)
{
    return {fmt::format("a newer instance of the {} in area {}", header.key.str(), area.str()),
            [=, newer = instance_after(header).matches](const Record& record) {
                return newer(record) && area_of(record) == area;
            }};
}

Pattern acknowledgment_of(const Segment& segment, const LsaHeader& header)
{
    const auto same = [=](const LsaHeader& other) {
        return other.key == header.key && other.sequence == header.sequence &&
               other.is_max_age() == header.is_max_age();
    };
    return {"an acknowledgment of the " + header.key.str(), [=](const Record& record) {
                const auto* ack = record.frame.ospf<LinkStateAck>();
                const LsaHeader* implied = carried(record, header.key);
                return segment.has(record) && ((ack != nullptr && std::ranges::any_of(ack->headers, same)) ||
                                               (implied != nullptr && same(*implied)));
            }};
}

Pattern any_description(const Segment& segment)
{
    return {"a Database Description", [=](const Record& record) {
                return segment.has(record) && record.frame.ospf<DatabaseDescription>() != nullptr;
            }};
}

Pattern last_description(const Segment& segment, std::optional<wire::MacAddress> to)
{
    return {"the last Database Description of an exchange " + segment.str(), [=](const Record& record) {
                const auto* description = record.frame.ospf<DatabaseDescription>();
                return segment.has(record) && description != nullptr &&
                       (!to || record.frame.destination == to || record.frame.destination.is_multicast()) &&
                       !description->has(DatabaseDescription::initialize) &&
                       !description->has(DatabaseDescription::more);
            }};
}

Pattern description_of(const Segment& segment, const LsaKey& key)
{
    return {"a Database Description that lists the " + key.str(), [=](const Record& record) {
                const auto* description = record.frame.ospf<DatabaseDescription>();
                return segment.has(record) && description != nullptr &&
                       std::ranges::count(description->headers, key, &LsaHeader::key) > 0;
            }};
}

Pattern request_for(const Segment& segment, const LsaKey& key)
{
    return {"a request for the " + key.str(), [=](const Record& record) {
                const auto* request = record.frame.ospf<LinkStateRequest>();
                return segment.has(record) && request != nullptr && std::ranges::count(request->keys, key) > 0;
            }};
}

} // namespace gracecheck::judge::ospf
