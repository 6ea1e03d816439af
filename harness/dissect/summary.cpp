#include "dissect/dissect.hpp"
#include "dissect/words.hpp"
#include "wire/checksum.hpp"
#include "wire/ospf/grace.hpp"

#include <fmt/core.h>

#include <functional>

namespace gracecheck::dissect {
namespace {

namespace ospf = wire::ospf;
namespace isis = wire::isis;

/// The characters that a list may take, beyond which its items are only counted.
constexpr std::size_t room_for_list = 48;
constexpr std::size_t room_for_neighbors = 26;

/// How many fit. The first always does.
std::size_t fitting(const Words& items, std::size_t room)
{
    std::size_t count = 0;
    for (std::size_t used = 0; count < items.size(); ++count) {
        used += items[count].size() + 2;
        if (count > 0 && used > room + 2) {
            break;
        }
    }
    return count;
}

std::string abbreviated(Words items, std::size_t room)
{
    const std::size_t rest = items.size() - fitting(items, room);
    items.resize(items.size() - rest);
    return joined(items) + (rest > 0 ? fmt::format(" and {} more", rest) : "");
}

/// The same set of neighbors always gives the same text. A checksum stands for the neighbors that do not fit.
std::string neighbor_list(Words neighbors)
{
    if (neighbors.empty()) {
        return "no neighbors listed";
    }
    std::ranges::sort(neighbors);
    std::string text =
        (neighbors.size() == 1 ? "neighbor " : "neighbors ") + abbreviated(neighbors, room_for_neighbors);
    if (fitting(neighbors, room_for_neighbors) < neighbors.size()) {
        const std::string all = joined(neighbors);
        text += fmt::format(" #{:04x}", wire::fletcher_checksum(wire::Bytes(all.begin(), all.end()), 0));
    }
    return text;
}

template <class Items, class Describe>
Words each(const Items& items, Describe describe)
{
    Words words;
    words.reserve(items.size());
    for (const auto& item : items) {
        words.push_back(std::invoke(describe, item));
    }
    return words;
}

std::string key_text(const ospf::LsaKey& key)
{
    return is_grace_lsa(key) ? "grace-LSA" : key.str();
}

std::string header_text(const ospf::LsaHeader& header)
{
    if (header.is_max_age()) {
        return "flush of " + key_text(header.key);
    }
    if (is_grace_lsa(header.key)) {
        return "grace-LSA";
    }
    return fmt::format("{} {} of {}", lsa_name(header.key), sequence_text(header.sequence),
                       header.key.advertising_router.str());
}

std::string lsa_text(const ospf::Lsa& lsa)
{
    if (!is_grace_lsa(lsa.header.key) || lsa.header.is_max_age()) {
        return header_text(lsa.header);
    }
    const auto grace = ospf::decode_body<ospf::GraceLsa>(lsa);
    if (!grace) {
        return "malformed grace-LSA";
    }
    const std::optional<Seconds> period = grace->period();
    return period ? fmt::format("grace-LSA, {} s", period->count()) : "grace-LSA, no grace period";
}

std::string listed(Words items)
{
    return items.empty() ? "empty" : abbreviated(std::move(items), room_for_list);
}

/// A grace-LSA comes first, so that a shortened list still shows the grace-LSA.
template <class Items, class Describe, class KeyOf>
std::string listed_lsas(const Items& items, Describe describe, KeyOf key_of)
{
    Words words = each(items, describe);
    const auto grace = std::ranges::find_if(items, [](const ospf::LsaKey& key) { return is_grace_lsa(key); }, key_of);
    if (grace != items.end()) {
        const auto position = words.begin() + (grace - items.begin());
        std::rotate(words.begin(), position, position + 1);
    }
    return listed(std::move(words));
}

std::string gist(const ospf::Hello& hello)
{
    const auto role = [](const char* name, wire::Ipv4Address router) {
        return router.value != 0 ? name + router.str() : "";
    };
    return joined({role("DR ", hello.designated_router), role("BDR ", hello.backup_designated_router),
                   neighbor_list(each(hello.neighbors, &ospf::RouterId::str))});
}

std::string gist(const ospf::DatabaseDescription& description)
{
    const std::string text =
        joined({names_of(description.flags, description_bits),
                description.headers.empty() ? "" : counted(description.headers.size(), "LSA header")});
    return text.empty() ? "empty" : text;
}

std::string gist(const ospf::LinkStateRequest& request)
{
    return listed_lsas(request.keys, key_text, std::identity());
}

std::string gist(const ospf::LinkStateUpdate& update)
{
    return listed_lsas(update.lsas, lsa_text, [](const ospf::Lsa& lsa) { return lsa.header.key; });
}

std::string gist(const ospf::LinkStateAck& ack)
{
    return listed_lsas(ack.headers, header_text, &ospf::LsaHeader::key);
}

std::string restart_text(const isis::Tlvs& tlvs)
{
    const auto restart = isis::first<isis::Restart>(tlvs);
    if (!restart) {
        return has_tlv(tlvs, isis::Restart::code) ? "malformed Restart TLV" : "no Restart TLV";
    }
    // Beside other flags the time means nothing, and may differ from one routine hello to the next.
    const bool timed = restart->ra || restart->pr || restart->pa;
    return joined({names_of(restart->flags(), restart_bits), restart->reserved != 0 ? "reserved flags" : "",
                   timed && restart->remaining_time ? fmt::format("{} s remaining", *restart->remaining_time) : ""});
}

std::string detail(const isis::Hello& hello, const isis::Tlvs& tlvs)
{
    Words words{restart_text(tlvs)};
    if (hello.lan) {
        words.push_back(hello.lan->lan_id == isis::NodeId{} ? "" : "DIS " + hello.lan->lan_id.str());
        words.push_back(neighbor_list(each(isis::entries<isis::LanNeighbor>(tlvs),
                                           [](const isis::LanNeighbor& neighbor) { return neighbor.address.str(); })));
    } else if (const auto option = isis::first<isis::ThreeWay>(tlvs)) {
        words.push_back(state_name(option->state));
        words.push_back(option->neighbor ? "neighbor " + option->neighbor->str() : "");
    }
    words.push_back(fmt::format("hold {} s", hello.holding_time));
    return ": " + joined(words);
}

std::string detail(const isis::Lsp& lsp, const isis::Tlvs& /*tlvs*/)
{
    return " " + joined({lsp.entry.id.str() + " " + sequence_text(lsp.entry.sequence),
                         lsp.entry.remaining_lifetime == 0 ? "purge" : "",
                         (lsp.flags & isis::Lsp::overload) != 0 ? "overload" : ""});
}

std::string detail(const isis::Csnp& csnp, const isis::Tlvs& tlvs)
{
    const bool whole = csnp.start == isis::LspId{} && csnp.end == isis::last_lsp_id;
    return ": " +
           joined({counted(isis::entries<isis::LspEntry>(tlvs).size(), "LSP"), whole ? "" : "partial LSP ID range"});
}

std::string detail(const isis::Psnp& /*psnp*/, const isis::Tlvs& tlvs)
{
    return ": " + listed(each(isis::entries<isis::LspEntry>(tlvs), [](const isis::LspEntry& entry) {
               return entry.id.str() + " " + sequence_text(entry.sequence);
           }));
}

std::string line(const wire::OspfDatagram& datagram)
{
    return fmt::format("{}: {}", packet_name(datagram.packet),
                       std::visit([](const auto& body) { return gist(body); }, datagram.packet.body));
}

std::string line(const isis::Pdu& pdu)
{
    return pdu_name(pdu) + std::visit([&](const auto& fixed) { return detail(fixed, pdu.tlvs); }, pdu.fixed);
}

std::string line(const wire::Undecodable& packet)
{
    return fmt::format("Malformed {} {}: {}", protocol_name(packet.protocol),
                       packet.protocol == wire::Protocol::isis ? "PDU" : "packet", packet.error.str());
}

std::string line(const wire::Arp& arp)
{
    return arp.is_request ? "ARP: who has " + arp.target.str()
                          : fmt::format("ARP: {} is at {}", arp.sender.str(), arp.sender_mac.str());
}

std::string line(const wire::NeighborDiscovery& message)
{
    return fmt::format("Neighbor {}: {}", message.is_solicitation ? "Solicitation" : "Advertisement",
                       message.target.str());
}

std::string line(const wire::Probe& probe)
{
    return fmt::format("Probe {} to {}", probe.sequence, wire::to_string(probe.destination));
}

std::string line(const wire::BfdDatagram& datagram)
{
    return "BFD: " + joined({name_of(datagram.packet.state), datagram.packet.is_independent ? "C bit" : ""});
}

std::string line(const wire::OtherPayload& /*other*/)
{
    return "Other traffic";
}

} // namespace

std::string summary_of(const wire::Frame& frame)
{
    return std::visit([](const auto& payload) { return line(payload); }, frame.payload);
}

} // namespace gracecheck::dissect
