#include "judge/ospf.hpp"

#include "judge/field_id.hpp"
#include "judge/ospf_rules.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::ospf {
namespace {

/// Reads the contents of an LSA. The subject names that LSA, and states nothing yet.
using Inspection = std::function<Reading(Subject, const Contents&)>;

/// Follows the DUT's own LSAs of one kind. OSPFv3 may spread a router's links over several (RFC 5340 4.4.3.2).
class Follower {
public:
    Follower(RouterId dut, AreaId area, LsaKind kind, Inspection inspect)
        : dut_(dut), area_(area), kind_(kind), inspect_(std::move(inspect))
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
        std::optional<wire::Ipv4Address> lost; // The LSA in this frame that has ended the condition.
        for (const Lsa& lsa : update->lsas) {
            if (!is_newest(lsa.header)) {
                continue;
            }
            Instance& instance = newest_[lsa.header.key.id];
            const bool held = std::exchange(instance, {lsa.header, read(lsa, record.number)}).reading.holds;
            const Reading& fresh = instance.reading;
            const auto holding =
                std::ranges::find_if(newest_, [](const auto& each) { return each.second.reading.holds; });
            // An LSA about something else changes nothing, so a check must not cite its frame.
            if (!held && !fresh.holds && (holding != newest_.end() || (lost && lost != lsa.header.key.id))) {
                continue;
            }
            lost = held && !fresh.holds ? std::optional(lsa.header.key.id) : lost;
            Reading next = fresh.holds || holding == newest_.end() ? fresh : holding->second.reading;
            const bool again = !in_frame.insert(lsa.header.key.id).second;
            if (result && again && result->holds != next.holds) {
                next.overtaken = result->text;
                next.overtaken_subject = std::make_shared<const Subject>(result->subject);
            } else if (result) {
                next.overtaken = result->overtaken;
                next.overtaken_subject = result->overtaken_subject;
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

    [[nodiscard]] Reading read(const Lsa& lsa, std::size_t frame) const
    {
        Subject subject = about(lsa.header).at(frame);
        if (lsa.header.is_max_age()) {
            return reading(false, std::move(subject).is_withdrawn());
        }
        const std::optional<Contents> contents = contents_of(lsa);
        return contents ? inspect_(std::move(subject), *contents)
                        : reading(false, std::move(subject).is_malformed("the body does not decode"));
    }

    RouterId dut_;
    AreaId area_;
    LsaKind kind_;
    Inspection inspect_;
    std::map<wire::Ipv4Address, Instance> newest_;
};

template <class Read>
auto follow_hellos(const Segment& segment, const Read& read)
{
    return [=](const Record& record) -> std::optional<Reading> {
        const auto* hello = record.frame.ospf<Hello>();
        return hello != nullptr && segment.has(record) ? std::optional(read(*hello)) : std::nullopt;
    };
}

Condition names_as(const Segment& segment, wire::Ipv4Address address, const char* role,
                   const std::function<Reading(const Hello&)>& read)
{
    return {fmt::format("the DUT's hellos name {} as {}", address.str(), role),
            fmt::format("the DUT's hellos do not name {} as {}", address.str(), role), follow_hellos(segment, read)};
}

/// "the DUT's router-LSA in area 0.0.0.1"
std::string lsa_of_dut(LsaKind kind, AreaId area)
{
    return "the DUT's " + name_of(type_of(Version::v2, kind)) +
           (area == AreaId{} || kind == LsaKind::external ? "" : " in area " + area.str());
}

FieldId list_in(LsaKind kind)
{
    if (kind == LsaKind::router) {
        return FieldId::links;
    }
    return kind == LsaKind::network ? FieldId::attached_routers : FieldId::prefixes;
}

/// The instance of the LSA that the frame carries.
Subject about_carried(const Record& record, const LsaKey& key)
{
    const LsaHeader* header = carried(record, key);
    return header != nullptr ? about(*header) : about(key);
}

Value shown_sequence(const LsaHeader& header)
{
    return Value::sequence(static_cast<std::uint32_t>(header.sequence));
}

/// A pattern for the hellos on a segment whose DR passes the test. The subject compares the DR with `address`.
Pattern hello_whose_dr(const Segment& segment, std::string description, wire::Ipv4Address address,
                       const std::function<bool(wire::Ipv4Address)>& test)
{
    const auto is_hello = any_hello(segment).matches;
    const auto subject = [=](const Record& record) {
        return is_hello(record) ? hello_names_dr(*record.frame.ospf<Hello>(), address).subject : Subject();
    };
    return {.description = std::move(description),
            .matches =
                [=](const Record& record) {
                    return is_hello(record) && test(record.frame.ospf<Hello>()->designated_router);
                },
            .subject = subject,
            .near_miss = subject};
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
    const std::string name = lsa_of_dut(kind, area);
    return {fmt::format("{} lists {}", name, content), fmt::format("{} does not list {}", name, content),
            Follower(dut, area, kind, [=](Subject lsa, const Contents& contents) {
                const bool holds = test(contents);
                return reading(holds, std::move(lsa).lists(list_in(kind), content, holds));
            })};
}

Condition router_lsa_has_bit_v(RouterId dut, AreaId area)
{
    const std::string name = lsa_of_dut(LsaKind::router, area);
    return {name + " has bit V set", name + " has bit V clear",
            Follower(dut, area, LsaKind::router, [](Subject lsa, const Contents& contents) {
                const bool is_set = (contents.flags & RouterLsa::bit_v) != 0;
                return reading(is_set, std::move(lsa).has(FieldId::bit_v, is_set));
            })};
}

Condition network_lsa_lists_all(RouterId dut, AreaId area, const std::set<RouterId>& routers)
{
    const std::string name = lsa_of_dut(LsaKind::network, area);
    const std::string all = fmt::format("all {} neighbors", routers.size());
    return {fmt::format("{} lists {}", name, all), fmt::format("{} does not list {}", name, all),
            Follower(dut, area, LsaKind::network, [=](Subject lsa, const Contents& contents) {
                const std::set listed(contents.attached_routers.begin(), contents.attached_routers.end());
                const auto absent = std::ranges::find_if(routers, [&](RouterId id) { return !listed.contains(id); });
                const bool holds = absent == routers.end();
                return reading(holds,
                               std::move(lsa).lists(FieldId::attached_routers, holds ? all : absent->str(), holds));
            })};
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
    wire::Ipv4Address to = (adjacency.kind == Kind::dut_is_dr ? adjacency.dut : adjacency.neighbor).address;
    if (adjacency.kind == Kind::point_to_point || adjacency.kind == Kind::virtual_link) {
        type = adjacency.kind == Kind::virtual_link ? LinkType::virtual_link : LinkType::point_to_point;
        to = adjacency.neighbor.id;
    }
    const auto is_it = [=, parallel = adjacency.parallel](const Link& link) {
        return link.type == type && link.to == to && (!parallel || link.local == parallel || link.remote == parallel);
    };
    return has_lsa(adjacency.dut.id, adjacency.area, LsaKind::router, Value::link(type, to, adjacency.parallel).text,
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
    condition.if_true = "the DUT advertises its adjacency with " + adjacency.neighbor.id.str();
    condition.if_false = "the DUT does not advertise an adjacency with " + adjacency.neighbor.id.str();
    return condition;
}

Condition names_as_dr(const Segment& segment, wire::Ipv4Address address)
{
    return names_as(segment, address, "DR", [=](const Hello& hello) { return hello_names_dr(hello, address); });
}

Condition names_as_backup(const Segment& segment, wire::Ipv4Address address)
{
    return names_as(segment, address, "BDR", [=](const Hello& hello) {
        const wire::Ipv4Address backup = hello.backup_designated_router;
        return reading(backup == address,
                       about(PacketType::hello).has(FieldId::backup_designated_router, backup).expecting(address));
    });
}

Condition hears(const Segment& segment, RouterId neighbor)
{
    return {"the DUT's hellos list " + neighbor.str(), "the DUT's hellos do not list " + neighbor.str(),
            follow_hellos(segment, [=](const Hello& hello) {
                const bool listed = std::ranges::count(hello.neighbors, neighbor) > 0;
                return reading(listed, about(PacketType::hello).lists(FieldId::neighbors, neighbor, listed));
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

Pattern hello_with_dr(const Segment& segment, wire::Ipv4Address address)
{
    return hello_whose_dr(segment, fmt::format("a hello that names {} as DR", address.str()), address,
                          [=](wire::Ipv4Address dr) { return dr == address; });
}

Pattern hello_with_other_dr(const Segment& segment, wire::Ipv4Address address)
{
    return hello_whose_dr(segment, fmt::format("a hello that names a DR other than {}", address.str()), address,
                          [=](wire::Ipv4Address dr) { return dr != address && dr.value != 0; });
}

Pattern update_with(const Segment& segment, const LsaKey& key)
{
    return {.description = "an update with the " + key.str(),
            .matches = [=](const Record& record) { return segment.has(record) && carried(record, key) != nullptr; },
            .subject = [=](const Record& record) { return about_carried(record, key).was_sent(); }};
}

Pattern update_with(const Segment& segment, const LsaHeader& header)
{
    const auto find = [=](const Record& record) { return segment.has(record) ? carried(record, header.key) : nullptr; };
    return {.description = "an update with " + about(header).advertisement.str(),
            .matches =
                [=](const Record& record) {
                    const LsaHeader* sent = find(record);
                    return sent != nullptr && sent->sequence >= header.sequence && !sent->is_max_age();
                },
            .subject = [=](const Record& record) { return about_carried(record, header.key).was_sent(); },
            .near_miss =
                [=](const Record& record) {
                    const LsaHeader* sent = find(record);
                    if (sent == nullptr) {
                        return Subject();
                    }
                    return sent->is_max_age() ? about(*sent).is_withdrawn()
                                              : about(*sent)
                                                    .has(FieldId::sequence_number, shown_sequence(*sent))
                                                    .expecting(shown_sequence(header));
                }};
}

Pattern flush_of(const LsaKey& key)
{
    return {.description = "a flush of the " + key.str(),
            .matches =
                [=](const Record& record) {
                    const LsaHeader* header = carried(record, key);
                    return header != nullptr && header->is_max_age();
                },
            .subject = [=](const Record& record) { return about_carried(record, key).is_withdrawn(); },
            .near_miss =
                [=](const Record& record) {
                    const LsaHeader* sent = carried(record, key);
                    return sent != nullptr ? about_unflushed(*sent) : Subject();
                }};
}

Pattern instance_after(const LsaHeader& header)
{
    return {
        .description = "a newer instance of the " + header.key.str(),
        .matches =
            [=](const Record& record) {
                const LsaHeader* sent = carried(record, header.key);
                return sent != nullptr && sent->sequence > header.sequence;
            },
        .subject =
            [=](const Record& record) { return about_carried(record, header.key).was_sent(FieldId::sequence_number); },
        .near_miss =
            [=](const Record& record) {
                const LsaHeader* sent = carried(record, header.key);
                return sent != nullptr ? about(*sent)
                                             .has(FieldId::sequence_number, shown_sequence(*sent))
                                             .expecting("above " + shown_sequence(header).text)
                                       : Subject();
            }};
}

Pattern instance_after(const LsaHeader& header, AreaId area)
{
    const Pattern anywhere = instance_after(header);
    return {.description = fmt::format("{} in area {}", anywhere.description, area.str()),
            .matches = [=](const Record& record) { return anywhere.matches(record) && area_of(record) == area; },
            .subject = anywhere.subject,
            .near_miss =
                [=](const Record& record) {
                    const bool is_in_area = carried(record, header.key) != nullptr && area_of(record) == area;
                    return is_in_area ? anywhere.near_miss(record) : Subject();
                }};
}

Pattern acknowledgment_of(const Segment& segment, const LsaHeader& header)
{
    const auto same = [=](const LsaHeader& other) {
        return other.key == header.key && other.sequence == header.sequence &&
               other.is_max_age() == header.is_max_age();
    };
    return {.description = "an acknowledgment of the " + header.key.str(),
            .matches =
                [=](const Record& record) {
                    const auto* ack = record.frame.ospf<LinkStateAck>();
                    const LsaHeader* implied = carried(record, header.key);
                    return segment.has(record) && ((ack != nullptr && std::ranges::any_of(ack->headers, same)) ||
                                                   (implied != nullptr && same(*implied)));
                },
            .subject = [=](const Record& record) { return about(header).in(about(record.frame).packet).was_sent(); }};
}

Pattern any_description(const Segment& segment)
{
    return {"a Database Description", [=](const Record& record) {
                return segment.has(record) && record.frame.ospf<DatabaseDescription>() != nullptr;
            }};
}

Pattern last_description(const Segment& segment, std::optional<wire::MacAddress> to)
{
    const auto find = [=](const Record& record) {
        const bool is_for_neighbor = !to || record.frame.destination == to || record.frame.destination.is_multicast();
        return segment.has(record) && is_for_neighbor ? record.frame.ospf<DatabaseDescription>() : nullptr;
    };
    return {.description = "the last Database Description of a database exchange " + segment.str(),
            .matches =
                [=](const Record& record) {
                    const DatabaseDescription* description = find(record);
                    return description != nullptr && !description->has(DatabaseDescription::initialize) &&
                           !description->has(DatabaseDescription::more);
                },
            .subject = [](const Record&) { return about(PacketType::description).has(FieldId::more_bit, false); },
            .near_miss =
                [=](const Record& record) {
                    const DatabaseDescription* description = find(record);
                    if (description == nullptr) {
                        return Subject();
                    }
                    const bool is_initial = description->has(DatabaseDescription::initialize);
                    return about(PacketType::description).has(is_initial ? FieldId::init_bit : FieldId::more_bit, true);
                }};
}

Pattern description_of(const Segment& segment, const LsaKey& key)
{
    return {.description = "a Database Description that lists the " + key.str(),
            .matches =
                [=](const Record& record) {
                    const auto* description = record.frame.ospf<DatabaseDescription>();
                    return segment.has(record) && description != nullptr &&
                           std::ranges::count(description->headers, key, &LsaHeader::key) > 0;
                },
            .subject = [=](const Record&) { return about(key).in(PacketType::description).was_sent(); }};
}

Pattern request_for(const Segment& segment, const LsaKey& key)
{
    return {.description = "a request for the " + key.str(),
            .matches =
                [=](const Record& record) {
                    const auto* request = record.frame.ospf<LinkStateRequest>();
                    return segment.has(record) && request != nullptr && std::ranges::count(request->keys, key) > 0;
                },
            .subject = [=](const Record&) { return about(key).in(PacketType::request).was_sent(); }};
}

} // namespace gracecheck::judge::ospf
