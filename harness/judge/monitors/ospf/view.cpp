#include "judge/monitors/ospf/view.hpp"

#include "judge/monitors/ospf/form.hpp"

namespace gracecheck::judge::monitors::ospf {
namespace {

/// More than any router leaves unanswered at a time.
constexpr std::size_t max_requests = 2000;
constexpr Duration crossing = 100ms;

bool share_a_subnet(const Port& a, const Port& b)
{
    const auto* one = std::get_if<wire::Ipv4Address>(&a.key.address);
    const auto* other = std::get_if<wire::Ipv4Address>(&b.key.address);
    const std::uint32_t mask = a.hello.network_mask.value & b.hello.network_mask.value;
    return one == nullptr || other == nullptr || mask == ~0U || ((one->value ^ other->value) & mask) == 0;
}

bool is_multicast(const wire::IpAddress& address)
{
    const auto* v4 = std::get_if<wire::Ipv4Address>(&address);
    return v4 != nullptr ? v4->is_multicast() : std::get<wire::Ipv6Address>(address).octets[0] == 0xff;
}

Contact* addressee_of(Port& port, const wire::OspfDatagram& datagram)
{
    Contact* found = nullptr;
    for (auto& [router, contact] : port.contacts) {
        if (contact.peer != nullptr &&
            (is_multicast(datagram.destination) || contact.peer->key.address == datagram.destination)) {
            if (found != nullptr) {
                return nullptr;
            }
            found = &contact;
        }
    }
    return port.blended ? nullptr : found;
}

Instance instance_of(const Lsa& lsa, Mark mark)
{
    Instance instance{lsa.header, mark, lsa.body};
    const LsaKind kind = kind_of(lsa.header.key.type);
    const bool numbered = version_of(lsa.header.key.type) == Version::v3 &&
                          (kind == LsaKind::summary || kind == LsaKind::external || kind == LsaKind::nssa);
    if (lsa.header.is_max_age() || (kind != LsaKind::router && kind != LsaKind::network && !numbered)) {
        return instance;
    }
    if (std::optional<Contents> contents = contents_of(lsa); contents && numbered) {
        instance.prefix = contents->prefixes.front().prefix;
    } else if (contents) {
        contents->prefixes = {};
        instance.contents = std::make_shared<const Contents>(std::move(*contents));
    }
    return instance;
}

} // namespace

wire::Ipv4Address Port::name() const
{
    const auto* address = std::get_if<wire::Ipv4Address>(&key.address);
    return address != nullptr ? *address : key.router;
}

std::uint32_t Port::local_id() const
{
    const auto* address = std::get_if<wire::Ipv4Address>(&key.address);
    return address != nullptr ? index.value_or(address->value) : hello.interface_id;
}

Place place_of(const LsaKey& key, AreaId area)
{
    return {key.advertising_router, key.type, scope_of(key.type) == FloodingScope::as ? AreaId{} : area, key.id};
}

std::vector<const Database::value_type*> lsas_of(const Database& database, RouterId router, LsType type)
{
    std::vector<const Database::value_type*> found;
    for (auto each = database.lower_bound({router, type});
         each != database.end() && each->first.router == router && each->first.type == type; ++each) {
        found.push_back(&*each);
    }
    return found;
}

Port& View::sender_of(const Sighting& sighting)
{
    const auto& datagram = *sighting.frame->as<wire::OspfDatagram>();
    const Port::Key key{datagram.packet.router_id, sighting.link, datagram.packet.area_id, datagram.source,
                        sighting.frame->source};
    Port*& recent = recent_ports_.at((key.router.value + key.link * 31) % recent_ports_.size());
    if (recent == nullptr || recent->key != key) {
        const auto [position, is_new] = ports_.try_emplace(key);
        if (is_new) {
            context_.port_limit.take();
            position->second.key = key;
        }
        recent = &position->second;
    }
    return *recent;
}

void View::take_hello(Port& port, const wire::OspfDatagram& datagram, Mark mark)
{
    const auto& hello = std::get<Hello>(datagram.packet.body);
    port.is_broadcast |= hello.designated_router.value != 0 && is_multicast(datagram.destination);
    if (port.last_hello) {
        const bool other_neighbors =
            !hello.neighbors.empty() && !port.hello.neighbors.empty() &&
            std::ranges::none_of(hello.neighbors, [&](RouterId each) { return port.lists(each); });
        const bool other_id = hello.interface_id != port.hello.interface_id;
        port.blended |=
            other_neighbors || (other_id && port.id_changed && mark.time - port.id_changed.time < port.dead_interval());
        port.id_changed = other_id ? mark : port.id_changed;
        port.forgot = hello.neighbors.empty() && !port.hello.neighbors.empty() ? mark : port.forgot;
    }
    // Jitter and a late timer do not lengthen a HelloInterval by this much.
    const Duration one_interval = Duration(Seconds(port.hello.hello_interval)) * 8 / 5;
    port.paused = one_interval > 0s && mark.time - port.last_hello.time > one_interval ? port.last_hello : Mark{};
    if (!port.is_steady(mark.time, mark.time)) {
        port.steady_since = mark.time;
    }
    port.hello = hello;
    port.last_hello = mark;
    for (const RouterId neighbor : hello.neighbors) {
        const auto [position, is_new] = port.contacts.try_emplace(neighbor);
        if (is_new) {
            context_.neighbor_limit.take();
        }
        position->second.listed = mark;
        if (position->second.peer == nullptr) {
            pair(port, neighbor, position->second);
        }
    }
}

void View::pair(Port& port, RouterId neighbor, Contact& contact)
{
    const auto on_same_link = [&](RouterId router, const Port& beside) {
        std::vector<Port*> found;
        for (auto each = ports_.lower_bound({router, port.key.link, port.key.area});
             each != ports_.end() && each->first.router == router && each->first.link == port.key.link &&
             each->first.area == port.key.area;
             ++each) {
            if (each->second.last_hello && share_a_subnet(each->second, beside)) {
                found.push_back(&each->second);
            }
        }
        // An interface that has not answered yet is accepted only if there is no other candidate.
        if (found.size() > 1) {
            std::erase_if(found, [&](const Port* each) { return !each->contacts.contains(beside.key.router); });
        }
        return found;
    };
    const std::vector<Port*> candidates = on_same_link(neighbor, port);
    if (neighbor == port.key.router || candidates.size() != 1 ||
        on_same_link(port.key.router, *candidates.front()).size() != 1) {
        return;
    }
    contact.peer = candidates.front();
    // The neighbor's first Database Description may come before its first hello that lists this router.
    contact.peer->contacts[port.key.router].peer = &port;
}

Contact* View::take_description(Port& port, const wire::OspfDatagram& datagram, Mark mark)
{
    Contact* contact = addressee_of(port, datagram);
    if (contact == nullptr) {
        return nullptr;
    }
    constexpr std::size_t most_router_lsas = 64; // This bounds the memory for a capture.
    const auto& description = std::get<DatabaseDescription>(datagram.packet.body);
    // The slave echoes each sequence number, and the master then counts on (RFC 2328 10.8).
    const std::optional<std::uint32_t> heard = contact->peer->contacts[port.key.router].last_sequence;
    const bool is_in_step = description.has(DatabaseDescription::initialize) || heard == description.sequence ||
                            (description.has(DatabaseDescription::master) && heard == description.sequence - 1) ||
                            contact->last_sequence == description.sequence;
    if (!description.has(DatabaseDescription::initialize)) {
        // A slave may answer an offer with no offer of its own before.
        const Mark offered = contact->peer->contacts[port.key.router].opened;
        if (!contact->described || offered.is_after(contact->answered)) {
            contact->answered = mark;
            contact->described_router_lsa = false;
            contact->described_grace_lsa = false;
            contact->own_router_lsas.clear();
        }
        contact->described = mark;
        contact->sequence = description.sequence;
        contact->finished = !description.has(DatabaseDescription::more);
        for (const LsaHeader& each : description.headers) {
            const bool is_router_lsa = kind_of(each.key.type) == LsaKind::router;
            contact->described_router_lsa |= is_router_lsa && each.key.advertising_router == contact->peer->key.router;
            contact->described_grace_lsa |=
                is_meant_as_grace_lsa(each.key) && each.key.advertising_router == contact->peer->key.router;
            if (is_router_lsa && each.key.advertising_router == port.key.router &&
                contact->own_router_lsas.size() < most_router_lsas) {
                contact->own_router_lsas.insert(each.key.id);
            }
        }
    } else if (contact->described || !contact->opened) {
        *contact = {
            .peer = contact->peer, .listed = contact->listed, .opened = mark, .offers = 1, .asked = contact->asked};
    } else {
        ++contact->offers;
    }
    contact->progress = mark;
    contact->last_sequence = description.sequence;
    contact->skipped = is_in_step ? contact->skipped : mark;
    contact->takes_opaque_lsas = datagram.packet.version == Version::v3 || (description.options & option_o) != 0;
    return contact;
}

void View::take_headers(const Port& port, Contact& contact, const DatabaseDescription& description, Mark mark)
{
    for (const LsaHeader& header : description.headers) {
        const auto known = database_.find(place_of(header.key, port.key.area));
        if (describes_topology(header.key) && (known == database_.end() || is_newer(header, known->second.header))) {
            unseen_instance_ = mark;
            if (known != database_.end() && contact.unseen.size() < max_requests) {
                contact.unseen[header.key] = header;
            }
        }
    }
}

void View::take_request(Port& port, const wire::OspfDatagram& datagram, Mark mark)
{
    if (Contact* contact = addressee_of(port, datagram);
        contact != nullptr && contact->requested.size() < max_requests) {
        for (const LsaKey& key : std::get<LinkStateRequest>(datagram.packet.body).keys) {
            // The LSA may have crossed the request, from another neighbor.
            const auto known = database_.find(place_of(key, port.key.area));
            if (known == database_.end() || mark.time - known->second.last_sent > crossing) {
                contact->requested.insert(key);
            }
        }
        contact->asked = mark;
        requesting_[port.key.router].insert(contact);
    }
}

void View::take_acknowledgment(Port& port, const LinkStateAck& acknowledgment, Mark mark)
{
    shows_acknowledgments_ = true;
    for (const LsaHeader& header : acknowledgment.headers) {
        settle(port, header.key);
        for (auto& [neighbor, contact] : port.contacts) {
            if (!context_.assumed.complete && contact.requested.erase(header.key) > 0) {
                gap_ = contact.progress = mark;
            }
        }
        const auto known = database_.find(place_of(header.key, port.key.area));
        if (describes_topology(header.key) && (known == database_.end() || is_newer(header, known->second.header))) {
            gap_ = mark;
        }
    }
}

View::News View::take_lsa(Port& port, const Lsa& lsa, Mark mark)
{
    const LsaKey& key = lsa.header.key;
    const auto has_newer = [&](const Port* other, RouterId requester) {
        if (other == nullptr || other == &port || !other->contacts.contains(requester)) {
            return false;
        }
        const std::map<LsaKey, LsaHeader>& unseen = other->contacts.at(requester).unseen;
        return unseen.contains(key) && is_newer(unseen.at(key), lsa.header);
    };
    // A router that gets an LSA on one link stops asking for it on the others, unless a newer instance is there.
    for (const auto& [router, unused] : port.contacts) {
        if (const auto found = requesting_.find(router); found != requesting_.end()) {
            std::erase_if(found->second, [&](Contact* contact) {
                if (!has_newer(contact->peer, found->first) && contact->requested.erase(key) > 0) {
                    contact->progress = mark;
                }
                return contact->requested.empty();
            });
        }
    }
    port.last_lsa = mark;
    if (key.advertising_router == port.key.router) {
        port.least_age = std::min(port.least_age, age_of(lsa.header));
    }
    if (kind_of(key.type) == LsaKind::other || kind_of(key.type) == LsaKind::link) {
        install_other(port, lsa, mark);
        return News::none;
    }
    shows_lsas_ = true;
    port.last_update = mark;
    const News news = install(port, lsa, mark);
    settle(port, key);
    if (news == News::change || (news == News::first_seen && context_.assumed.complete)) {
        news_.note(key.advertising_router, mark);
    }
    // A changed LSA is flooded at once, so a later copy is a retransmission, an answer, or an implied acknowledgment.
    Instance& newest = database_.at(place_of(key, port.key.area));
    newest.last_sent = mark.time;
    last_change_ = news != News::none && newest.is_change ? mark : last_change_;
    if (newest.is_change && describes_topology(key) && mark.time - newest.seen.time < 1s) {
        for (auto& [router, contact] : port.contacts) {
            if (contact.finished && port.lists(router) && router != key.advertising_router &&
                router != newest.first_sender && contact.unacknowledged.size() < max_requests) {
                contact.unacknowledged.emplace(key, mark);
            }
        }
    }
    return news;
}

void View::install_other(const Port& port, const Lsa& lsa, Mark mark)
{
    if (is_meant_as_grace_lsa(lsa.header.key)) {
        return;
    }
    const auto [position, is_new] = other_lsas_.try_emplace(place_of(lsa.header.key, port.key.area));
    if (is_new) {
        context_.record_limit.take();
    }
    if (const LsaHeader& known = position->second.header; is_new || known.is_max_age() || is_newer(lsa.header, known)) {
        position->second = {lsa.header, mark, lsa.body};
    }
}

void View::settle(const Port& port, const LsaKey& key)
{
    for (const auto& [router, contact] : port.contacts) {
        if (contact.peer != nullptr) {
            contact.peer->contacts.at(port.key.router).unacknowledged.erase(key);
        }
    }
}

View::News View::install(const Port& port, const Lsa& lsa, Mark mark)
{
    const LsaKey& key = lsa.header.key;
    const auto [position, is_new] = database_.try_emplace(place_of(key, port.key.area));
    Instance& known = position->second;
    // Once a flushed LSA is gone, its sequence numbers may begin again.
    const Duration in_transit = key.advertising_router == port.key.router ? port.transmit_delay() : 1s;
    const bool revived = known.header.is_max_age() && !lsa.header.is_max_age() &&
                         birth_of(lsa.header, mark.time) + in_transit >= known.seen.time &&
                         (lsa.header.sequence < known.header.sequence || key.advertising_router == port.key.router);
    if (is_new) {
        context_.record_limit.take();
    } else if (!is_newer(lsa.header, known.header) && !revived) {
        return News::none;
    }
    const Instance earlier = std::exchange(known, instance_of(lsa, mark));
    known.first_sender = port.key.router;
    // An instance that comes from elsewhere than its originator may have been on an earlier frame that the capture
    // lacks.
    const bool is_second_hand =
        key.advertising_router != port.key.router && age_of(lsa.header) > 2 * port.transmit_delay() + 1s;
    if (!is_new && (std::int64_t{lsa.header.sequence} > std::int64_t{earlier.header.sequence} + 1 || is_second_hand)) {
        unseen_instance_ = mark;
    }
    if (version_ == Version::v2 && known.contents) {
        learn_indexes(key.advertising_router, port.key.area, *known.contents);
    }
    if (is_new) {
        known.is_change = (lsa.header.age & ~do_not_age) <= 2;
        return News::first_seen;
    }
    const bool same = known.body == earlier.body && known.header.options == earlier.header.options &&
                      known.header.is_max_age() == earlier.header.is_max_age();
    known.is_change = !same;
    return same ? News::refresh : News::change;
}

/// No packet but the router-LSA has an interface's index, so parallel links cannot be told apart.
void View::learn_indexes(RouterId router, AreaId area, const Contents& contents)
{
    for (const Link& link : contents.links) {
        // No interface has an address in 0.0.0.0/8.
        if (link.type != LinkType::point_to_point || link.local >> 24U != 0 ||
            std::ranges::count(contents.links, link.to, &Link::to) > 1) {
            continue;
        }
        std::vector<Port*> ports = ports_of(router);
        std::erase_if(ports,
                      [&](const Port* each) { return each->key.area != area || !each->contacts.contains(link.to); });
        if (ports.size() == 1 && !ports.front()->index) {
            ports.front()->index = link.local;
        }
    }
}

std::vector<Port*> View::ports_of(RouterId router)
{
    std::vector<Port*> found;
    for (auto each = ports_.lower_bound({router}); each != ports_.end() && each->first.router == router; ++each) {
        found.push_back(&each->second);
    }
    return found;
}

bool View::may_be_virtual(const Port& port)
{
    return port.key.area == AreaId{} && std::ranges::any_of(ports_of(port.key.router), [&](const Port* each) {
               return each->key.link == port.key.link && each->key.mac == port.key.mac && each->key.area != AreaId{};
           });
}

Proof View::proof_of_absence(Mark since) const
{
    return shows_acknowledgments_ && shows_lsas_ && !gap_.is_after(since) ? Proof::frames : Proof::completeness;
}

Proof View::proof_of_absence(Mark since, RouterId router, std::optional<AreaId> area, RouterId absent)
{
    const auto would_show_it = [&](const Port* each) {
        const auto takes_lsas = [&](const auto& entry) {
            const auto& [neighbor, contact] = entry;
            return neighbor != absent && contact.peer != nullptr && contact.peer->last_hello.is_after(since) &&
                   each->lists(neighbor) && (contact.finished || !contact.opened);
        };
        return area.value_or(each->key.area) == each->key.area && each->last_lsa &&
               std::ranges::any_of(each->contacts, takes_lsas);
    };
    return std::ranges::count_if(ports_of(router), would_show_it) > 1 ? proof_of_absence(since) : Proof::completeness;
}

} // namespace gracecheck::judge::monitors::ospf
