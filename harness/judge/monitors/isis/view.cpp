#include "judge/monitors/isis/view.hpp"

namespace gracecheck::judge::monitors::isis {
namespace {

constexpr std::uint8_t authentication_code = 10;

Edition edition_shown_by(const Restart& tlv)
{
    if (tlv.pr || tlv.pa) {
        return Edition::rfc8706;
    }
    return tlv.sa || tlv.neighbor ? Edition::rfc5306 : Edition::draft_01;
}

} // namespace

std::vector<Level> Port::levels() const
{
    return key.lan_level ? std::vector{*key.lan_level}
                         : each_of(static_cast<Levels>(static_cast<unsigned>(hello.circuit_type) & 3U));
}

bool Port::hears(const Port& other) const
{
    if (is_lan()) {
        return std::ranges::count(lan_neighbors, other.key.mac, &LanNeighbor::address) > 0;
    }
    return three_way && three_way->state != ThreeWayState::down &&
           three_way->neighbor.value_or(other.key.system) == other.key.system;
}

bool Port::keeps(const Port& other) const
{
    return hears(other) && (!three_way || is_lan() || three_way->state == ThreeWayState::up);
}

Subject Port::adjacency_to(const Port& other, ThreeWayState expected) const
{
    if (is_lan()) {
        return about(PacketType::hello).lists(FieldId::neighbors, other.key.mac, hears(other));
    }
    // Where the TLV names another system, that system is the fault, whatever the state.
    const bool names_another = three_way && three_way->state != ThreeWayState::down && !hears(other);
    return rules::three_way_subject(three_way, names_another ? three_way->state : expected, other.key.system);
}

Subject Port::lost_adjacency_to(const Port& other) const
{
    Subject subject = adjacency_to(other, ThreeWayState::up);
    if (subject.field == FieldId::three_way_state) {
        return std::move(subject).previously(rules::name_of(ThreeWayState::up));
    }
    return subject;
}

Subject Advertised::subject() const
{
    const Version& fragment = shown();
    return about(level, fragment.entry.id, fragment.entry.sequence)
        .lists(FieldId::neighbors, neighbor, listing != nullptr)
        .at(fragment.seen.frame);
}

std::vector<Mark> citing(std::vector<Mark> marks, Mark shown)
{
    if (std::ranges::count(marks, shown.frame, &Mark::frame) == 0) {
        marks.push_back(shown);
    }
    return marks;
}

Subject hello_flag(FieldId flag, bool is_set)
{
    return about(PacketType::hello).has(flag, is_set);
}

std::pair<const Port&, Before> View::take_hello(const Sighting& sighting)
{
    const Tlvs& tlvs = sighting.frame->as<Pdu>()->tlvs;
    const Hello& hello = *sighting.frame->isis<Hello>();
    const Port::Key key{hello.source, sighting.link, sighting.frame->source,
                        hello.lan ? std::optional(hello.lan->level) : std::nullopt};
    const auto [position, is_new] = ports_.try_emplace(key);
    Port& port = position->second;
    if (is_new) {
        context_.port_limit.take();
        port.key = key;
        by_address_.emplace(std::pair(key.link, key.mac), &port);
    }
    const Before before{port.last_hello,
                        port.is_dis() && port.hello.lan ? std::optional(port.hello.lan->lan_id) : std::nullopt};
    const std::vector<Restart> restarts = entries<Restart>(tlvs);
    const auto count = std::ranges::count(tlvs, Restart::code, &Tlv::code);
    // Before RFC 8706, a starting router's RA has SA beside it.
    Restart plain = restarts.empty() ? Restart{} : restarts.front();
    plain.sa &= !plain.ra || follows(key.system, Edition::rfc8706);
    port.last_hello = sighting.mark;
    port.lan_id_changes +=
        before.lan_id && hello.lan && hello.lan->lan_id.system == key.system && hello.lan->lan_id != before.lan_id ? 1
                                                                                                                   : 0;
    port.hello = hello;
    port.is_capable = count > 0;
    port.has_clashing_flags = valid_flags.is_broken(plain);
    port.areas = entries<Area>(tlvs);
    port.is_odd =
        count > 1 || count != std::ssize(restarts) || port.has_clashing_flags || (plain.pr && !plain.remaining_time);
    port.flags = port.is_odd || restarts.empty() ? Restart{} : restarts.front();
    port.is_restarting = port.flags.ra || port.flags.pa ? port.is_restarting : port.flags.rr || port.flags.sa;
    port.three_way = first<ThreeWay>(tlvs);
    port.lan_neighbors = entries<LanNeighbor>(tlvs);
    port.is_authenticated = has_tlv(tlvs, authentication_code);
    if (const Edition shown = edition_shown_by(port.flags); shown != Edition::draft_01) {
        editions_[key.system] = std::max(editions_[key.system], shown);
    }
    meet(port);
    return {port, before};
}

void View::meet(Port& port)
{
    const std::size_t link = port.key.link;
    for (const LanNeighbor& neighbor : port.lan_neighbors) {
        for (auto [each, end] = by_address_.equal_range({link, neighbor.address}); each != end; ++each) {
            if (port.is_lan() && each->second->key.lan_level == port.key.lan_level) {
                join(port, *each->second);
            }
        }
    }
    if (port.is_lan() || (!port.peers.empty() && port.hears(*port.peers.back()))) {
        return;
    }
    // Several links can lie behind one of the capture's, so the neighbor must be the only one that fits.
    std::vector<Port*> candidates;
    const ThreeWay said = port.three_way.value_or(ThreeWay{});
    for (auto each = by_address_.lower_bound({link, {}});
         each != by_address_.end() && each->first.first == link && candidates.size() < 2; ++each) {
        Port& other = *each->second;
        const SystemId named_by_other = other.three_way.value_or(ThreeWay{}).neighbor.value_or(port.key.system);
        if (!other.is_lan() && other.key.system != port.key.system && named_by_other == port.key.system &&
            said.neighbor.value_or(other.key.system) == other.key.system) {
            candidates.push_back(&other);
        }
    }
    const bool is_named = said.neighbor || !port.three_way || !said.circuit_id;
    if (candidates.size() == 1 && is_named && (!port.three_way || said.state != ThreeWayState::down)) {
        join(port, *candidates.front());
    }
}

void View::join(Port& one, Port& other)
{
    if (one.key.system != other.key.system && std::ranges::count(one.peers, &other) == 0) {
        context_.neighbor_limit.take();
        one.peers.push_back(&other);
        other.peers.push_back(&one);
    }
}

const Port* View::sender_of(const Sighting& sighting, Level level, std::optional<SystemId> source)
{
    const Port* found = nullptr;
    for (auto [each, end] = by_address_.equal_range({sighting.link, sighting.frame->source}); each != end; ++each) {
        const Port& port = *each->second;
        if (port.key.lan_level.value_or(level) == level && source.value_or(port.key.system) == port.key.system) {
            if (found != nullptr) {
                return nullptr;
            }
            found = &port;
        }
    }
    // With no addresses on the link, the only known sender may not be the only router there.
    return source || sighting.frame->source != wire::MacAddress{} ? found : nullptr;
}

bool View::take_lsp(const Pdu& pdu, Mark mark)
{
    const Lsp& lsp = *pdu.as<Lsp>();
    const auto [position, is_new] = database_.try_emplace({lsp.level, lsp.entry.id});
    const auto rank = [](const LspEntry& entry) { return std::pair(entry.sequence, entry.remaining_lifetime == 0); };
    const Version& known = position->second;
    // Once an LSP has aged out, its sequence numbers may begin again.
    const bool is_gone = mark.time > known.seen.time + Seconds(known.entry.remaining_lifetime) + 60s;
    if (is_new) {
        context_.record_limit.take();
    } else if (rank(lsp.entry) <= rank(known.entry) && !is_gone) {
        return false;
    }
    position->second = {lsp.entry, mark};
    for (const IsReach& reach : is_neighbors(pdu.tlvs)) {
        position->second.neighbors.push_back(reach.id);
    }
    last_news_ = mark;
    return true;
}

const Version* View::find(const LspKey& key) const
{
    const auto found = database_.find(key);
    return found != database_.end() ? &found->second : nullptr;
}

std::vector<const Version*> View::fragments(Level level, NodeId node) const
{
    std::vector<const Version*> found;
    for (auto each = database_.lower_bound({level, {node}});
         each != database_.end() && each->first.first == level && each->first.second.node == node; ++each) {
        if (each->second.entry.remaining_lifetime > 0) {
            found.push_back(&each->second);
        }
    }
    return found;
}

std::optional<Advertised> View::advertised(Level level, NodeId node, NodeId neighbor) const
{
    Advertised found{level, neighbor};
    for (const Version* fragment : fragments(level, node)) {
        if (found.newest == nullptr || fragment->seen.is_after(found.newest->seen)) {
            found.newest = fragment;
        }
        if (std::ranges::count(fragment->neighbors, neighbor) > 0) {
            found.listing = fragment;
        }
    }
    return found.newest != nullptr ? std::optional(found) : std::nullopt;
}

std::vector<Port*> View::ports_of(SystemId system)
{
    std::vector<Port*> found;
    for (auto each = ports_.lower_bound({system}); each != ports_.end() && each->first.system == system; ++each) {
        found.push_back(&each->second);
    }
    return found;
}

Edition View::edition_of(SystemId system) const
{
    const auto shown = editions_.find(system);
    return context_.assumed.edition.value_or(shown != editions_.end() ? shown->second : Edition::draft_01);
}

} // namespace gracecheck::judge::monitors::isis
