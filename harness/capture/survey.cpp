#include "capture/survey.hpp"

#include "wire/ospf/grace.hpp"

#include <numeric>

namespace gracecheck::capture {
namespace {

// These bound the memory. The monitors refuse a capture with more interfaces or neighbors.
constexpr std::size_t max_ports = 50'000;
constexpr std::size_t max_neighbors = 500'000;
constexpr std::size_t max_tokens = 300'000;
constexpr std::size_t max_stamps_of_token = 16;
constexpr std::size_t max_packets_of_pair = 200;

/// Within one file, packets that are further apart belong to different events.
constexpr Duration largest_offset_in_file = 60s;
/// Each hop adds a second to the age of an LSA, and takes a second off the lifetime of an LSP.
constexpr int age_of_two_hops = 2;
constexpr std::uint64_t restart_signal = ~std::uint64_t{0};
/// The sender of an LSP on a link without MAC addresses.
constexpr std::uint64_t either_router = ~std::uint64_t{0};

std::uint64_t number_of(const std::array<std::uint8_t, 6>& octets)
{
    return std::accumulate(octets.begin(), octets.end(), std::uint64_t{0},
                           [](std::uint64_t sum, std::uint8_t each) { return sum << 8U | each; });
}

} // namespace

void Survey::see(std::size_t link, Duration time, const wire::Frame& frame)
{
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        // A link without MAC addresses does not tell its senders apart, but OSPF packets do.
        wire::MacAddress sender = frame.source;
        if (sender == wire::MacAddress()) {
            std::ranges::copy(wire::Writer().u32(datagram->packet.router_id.value).view(), sender.octets.begin() + 2);
        }
        see_ospf({link, sender}, time, *datagram, frame.protocol().value_or(wire::Protocol::ospfv2));
    } else if (const auto* pdu = frame.as<wire::isis::Pdu>()) {
        see_isis({link, frame.source}, time, *pdu);
    }
}

Survey::Port* Survey::port_of(const Port::Key& key)
{
    return ports_.size() < max_ports && neighbor_count_ < max_neighbors ? &ports_[key] : nullptr;
}

void Survey::see_ospf(const Sender& sender, Duration time, const wire::OspfDatagram& datagram, wire::Protocol protocol)
{
    using namespace wire::ospf;
    const Packet& packet = datagram.packet;
    if (const auto* update = std::get_if<LinkStateUpdate>(&packet.body)) {
        for (const Lsa& lsa : update->lsas) {
            const auto& [type, id, router] = lsa.header.key;
            const Stamp seen{sender, time, lsa.header.age & ~do_not_age};
            const std::uint64_t is_flush = lsa.header.is_max_age() ? 1 : 0;
            if (is_grace_lsa(lsa.header.key) && router == packet.router_id) {
                stamp({protocol, router.value, restart_signal, is_flush}, seen);
            } else if (scope_of(type) != FloodingScope::link) {
                stamp({protocol, router.value, static_cast<std::uint64_t>(type) << 32U | id.value,
                       std::uint64_t{static_cast<std::uint32_t>(lsa.header.sequence)} << 32U |
                           lsa.header.checksum << 1U | is_flush},
                      seen);
            }
        }
    }
    const auto* hello = std::get_if<Hello>(&packet.body);
    Port* port = hello != nullptr ? port_of({protocol, packet.router_id.value, sender.first, sender.second,
                                             datagram.source, packet.area_id.value})
                                  : nullptr;
    if (port == nullptr) {
        return;
    }
    port->router = packet.router_id.value;
    port->label = port->label.empty() ? packet.router_id.str() : port->label;
    port->mask = hello->network_mask.value == ~0U ? 0 : hello->network_mask.value;
    port->circuit = packet.version == Version::v2 ? port->mask : hello->interface_id;
    for (const RouterId neighbor : hello->neighbors) {
        neighbor_count_ += port->neighbors.insert(neighbor.value).second ? 1 : 0;
    }
}

void Survey::see_isis(const Sender& sender, Duration time, const wire::isis::Pdu& pdu)
{
    using namespace wire::isis;
    constexpr wire::Protocol isis = wire::Protocol::isis;
    if (const auto* lsp = pdu.as<Lsp>()) {
        const auto& [node, fragment] = lsp->entry.id;
        stamp({isis, number_of(node.system.octets),
               static_cast<std::uint64_t>(lsp->level) << 16U | node.pseudonode << 8U | fragment,
               std::uint64_t{lsp->entry.sequence} << 32U | lsp->entry.checksum},
              {sender, time, -lsp->entry.remaining_lifetime});
    }
    const auto* hello = pdu.as<Hello>();
    if (hello == nullptr) {
        return;
    }
    const Id system = number_of(hello->source.octets);
    // A starting router sets RR at different times on its circuits.
    if (const std::optional<Restart> tlv = first<Restart>(pdu.tlvs); tlv && (tlv->rr != tlv->sa || tlv->pr)) {
        stamp({isis, system, restart_signal, tlv->flags()}, {sender, time});
    }
    Port* port = port_of({isis,
                          hello->lan ? number_of(sender.second.octets) : system,
                          sender.first,
                          sender.second,
                          {},
                          hello->lan ? 1 + static_cast<std::uint32_t>(hello->lan->level) : 0});
    if (port == nullptr) {
        return;
    }
    port->router = system;
    port->label = port->label.empty() ? hello->source.str() : port->label;
    const auto list = [&](Id neighbor) { neighbor_count_ += port->neighbors.insert(neighbor).second ? 1 : 0; };
    if (hello->lan) {
        port->circuit = number_of(hello->lan->lan_id.system.octets) << 8U | hello->lan->lan_id.pseudonode;
        for (const LanNeighbor& each : entries<LanNeighbor>(pdu.tlvs)) {
            list(number_of(each.address.octets));
        }
    } else if (const std::optional<ThreeWay> said = first<ThreeWay>(pdu.tlvs); said && said->neighbor) {
        // One more than the ID, because zero is a valid ID.
        port->circuit = Id{1} + said->circuit_id.value_or(0);
        port->neighbor_circuit = said->neighbor_circuit_id ? Id{1} + *said->neighbor_circuit_id : 0;
        list(number_of(said->neighbor->octets));
    }
}

void Survey::stamp(const Token& token, const Stamp& seen)
{
    const auto found = stamps_.size() < max_tokens ? stamps_.try_emplace(token).first : stamps_.find(token);
    if (found != stamps_.end() && found->second.size() < max_stamps_of_token &&
        std::ranges::count(found->second, seen.sender, &Stamp::sender) == 0) {
        found->second.push_back(seen);
    }
}

std::vector<const Survey::Ports::value_type*> Survey::partners_of(const Ports::value_type& port, Id neighbor) const
{
    const auto& [key, said] = port;
    const auto* address = std::get_if<wire::Ipv4Address>(&key.address);
    std::vector<const Ports::value_type*> found;
    for (auto each = ports_.lower_bound({key.protocol, neighbor});
         each != ports_.end() && each->first.protocol == key.protocol && each->first.name == neighbor; ++each) {
        const auto& [other, answer] = *each;
        const auto* other_address = std::get_if<wire::Ipv4Address>(&other.address);
        const bool shares_subnet = address == nullptr || other_address == nullptr ||
                                   ((address->value ^ other_address->value) & said.mask & answer.mask) == 0;
        const bool fits_circuit =
            other.link == key.link || said.neighbor_circuit == 0 || said.neighbor_circuit == answer.circuit;
        if (other.scope == key.scope && answer.neighbors.contains(key.name) && shares_subnet && fits_circuit) {
            found.push_back(&*each);
        }
    }
    return found;
}

void Survey::join_twins(Groups<std::size_t>& links, std::set<std::size_t>& twins) const
{
    // The subnet, the Interface ID or the circuit ID tells an interface from a parallel one with the same MAC address.
    std::map<std::tuple<Port::Key, Id, std::set<Id>>, std::size_t> seen;
    for (const auto& [key, port] : ports_) {
        Port::Key anywhere = key;
        anywhere.link = 0;
        if (port.circuit == 0 || port.neighbors.empty()) {
            continue;
        }
        if (const auto [first, is_new] = seen.try_emplace({anywhere, port.circuit, port.neighbors}, key.link);
            !is_new) {
            links.join(first->second, key.link);
            twins.insert(key.link);
        }
    }
}

void Survey::join_neighbors(Groups<std::size_t>& links, Groups<Sender>& clocks) const
{
    std::vector<std::pair<Sender, Sender>> halves;
    const auto sender_of = [](const Ports::value_type& port) { return Sender{port.first.link, port.first.mac}; };
    const auto has_partner_nearby = [&](const Ports::value_type& port, Id neighbor) {
        return std::ranges::any_of(partners_of(port, neighbor), [&](const auto* each) {
            return links.find(each->first.link) == links.find(port.first.link);
        });
    };
    const auto lone_partners_of = [&](const Ports::value_type& port, Id neighbor) {
        std::vector<const Ports::value_type*> found = partners_of(port, neighbor);
        std::erase_if(found, [&](const auto* each) { return has_partner_nearby(*each, port.first.name); });
        return found;
    };
    std::set<Sender> partnered;
    for (const Ports::value_type& port : ports_) {
        for (const Id neighbor : port.second.neighbors) {
            for (const auto* partner : partners_of(port, neighbor)) {
                if (partner->first.link == port.first.link) {
                    clocks.join(sender_of(port), sender_of(*partner));
                    partnered.insert(sender_of(port));
                }
            }
            // With parallel links that look alike, nothing says which halves belong together.
            if (const auto lone = has_partner_nearby(port, neighbor) ? std::vector<const Ports::value_type*>()
                                                                     : lone_partners_of(port, neighbor);
                lone.size() == 1 && lone_partners_of(*lone.front(), port.first.name).size() == 1) {
                halves.emplace_back(sender_of(port), sender_of(*lone.front()));
                partnered.insert(sender_of(port));
            }
        }
    }
    // A sender without a partner has nothing in common with other links, and so stays with a sender on its own link.
    std::map<std::size_t, Sender> firsts;
    for (const Sender& each : partnered) {
        firsts.try_emplace(each.first, each);
    }
    for (const Ports::value_type& port : ports_) {
        if (!partnered.contains(sender_of(port))) {
            clocks.join(sender_of(port), firsts.try_emplace(port.first.link, sender_of(port)).first->second);
        }
    }
    for (const auto& [one, other] : halves) {
        links.join(one.first, other.first);
        clocks.join(one, other);
    }
}

Layout Survey::layout() const
{
    Groups<std::size_t> links;
    Groups<Sender> clocks;
    std::set<std::size_t> twins;
    join_twins(links, twins);
    join_neighbors(links, clocks);

    Layout layout;
    std::map<Sender, std::size_t> numbers;
    for (const auto& [key, port] : ports_) {
        if (const std::size_t real = links.find(key.link); real != key.link) {
            layout.joined[key.link] = real;
        }
        if (twins.contains(key.link)) {
            layout.duplicated.insert(links.find(key.link));
        }
        const Sender root = clocks.find({key.link, key.mac});
        const auto [number, is_new] = numbers.try_emplace(root, numbers.size());
        if (is_new) {
            layout.places.push_back({root.first, {}});
        }
        layout.clocks[{key.link, key.mac}] = number->second;
        layout.places[number->second].second.insert(port.label);
    }
    layout.estimate = estimate_clocks(numbers.size(), shared_packets(layout.clocks, true));
    return layout;
}

ClockEstimate Survey::estimate_for(const std::vector<std::size_t>& clocks) const
{
    std::map<Sender, std::size_t> of_senders;
    for (const auto& [key, port] : ports_) {
        of_senders[{key.link, key.mac}] = clocks.at(key.link);
    }
    return estimate_clocks(clocks.empty() ? 0 : std::ranges::max(clocks) + 1, shared_packets(of_senders, false));
}

std::map<std::size_t, std::pair<const Survey::Stamp*, Survey::Id>>
Survey::earliest_of(const std::vector<Stamp>& stamps, wire::Protocol protocol, const Routers& routers,
                    const std::map<Sender, std::size_t>& clocks)
{
    std::map<std::size_t, std::pair<const Stamp*, Id>> earliest;
    for (const Stamp& each : stamps) {
        if (const auto router = routers.find({each.sender, protocol}); router != routers.end()) {
            auto& known = earliest[clocks.at(each.sender)];
            known = known.first == nullptr || each.time < known.first->time ? std::pair(&each, router->second) : known;
        }
    }
    return earliest;
}

SharedPackets Survey::shared_packets(const std::map<Sender, std::size_t>& clocks, bool is_one_file) const
{
    SharedPackets shared;
    Routers routers;
    std::map<std::pair<wire::Protocol, Id>, std::set<std::size_t>> clocks_of_routers;

    for (const auto& [key, port] : ports_) {
        if (const auto known = routers.try_emplace({{key.link, key.mac}, key.protocol}, port.router).first;
            known->second != port.router) {
            known->second = either_router;
        }
        clocks_of_routers[{key.protocol, port.router}].insert(clocks.at({key.link, key.mac}));
    }

    for (const auto& [router, its_clocks] : clocks_of_routers) {
        std::for_each(std::next(its_clocks.begin()), its_clocks.end(),
                      [&, first = *its_clocks.begin()](std::size_t each) { shared[{first, each}]; });
    }
    for (const auto& [token, stamps] : stamps_) {
        const wire::Protocol protocol = std::get<0>(token);
        const auto earliest = earliest_of(stamps, protocol, routers, clocks);
        const auto compare = [&](const auto& one, const auto& other) {
            const auto& [first, first_router] = one.second;
            const auto& [second, second_router] = other.second;
            // A router that is on both links has received the packet on one link, and sent it on the other.
            const bool is_unknown = first_router == either_router || second_router == either_router;
            const bool forwards = is_unknown || clocks_of_routers.at({protocol, second_router}).contains(one.first);
            const bool returns = is_unknown || clocks_of_routers.at({protocol, first_router}).contains(other.first);
            const Duration difference = second->time - first->time;
            const bool is_near =
                abs(difference) <= largest_offset_in_file || (!is_one_file && std::get<2>(token) != restart_signal);
            if (!is_near || std::abs(first->age - second->age) > age_of_two_hops ||
                (is_one_file && !forwards && !returns)) {
                return;
            }
            using enum SharedPacket::Order;
            const SharedPacket::Order one_way = forwards ? first_is_cause : second_is_cause;
            if (std::vector<SharedPacket>& packets = shared[{one.first, other.first}];
                packets.size() < max_packets_of_pair) {
                packets.push_back({difference, forwards == returns ? together : one_way});
            }
        };
        for (auto one = earliest.begin(); one != earliest.end(); ++one) {
            std::for_each(std::next(one), earliest.end(), [&](const auto& other) { compare(*one, other); });
        }
    }
    return shared;
}

} // namespace gracecheck::capture
