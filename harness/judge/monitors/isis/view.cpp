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

bool are_answers_to_several(const std::vector<Restart>& tlvs)
{
    std::set<SystemId> named;
    return tlvs.size() > 1 && std::ranges::all_of(tlvs, [&](const Restart& each) {
               return (each.ra || each.pa) && !valid_flags.is_broken(each) && each.neighbor &&
                      named.insert(*each.neighbor).second;
           });
}

/// `port` has taken the hello in. `circuit_id` is that of the hello before.
void update_standing(Port& port, const Before& before, std::optional<std::uint32_t> circuit_id, bool rr_refreshes)
{
    const Mark now = port.last_hello;
    const Restart& flags = port.flags;
    const auto note_change = [&] {
        if (port.changed.frame != now.frame) {
            port.earlier_standing = port.standing;
            port.earlier_change = std::exchange(port.changed, now);
        }
    };
    port.was_capable |= port.is_capable;
    port.released = before.was_odd ? now : port.released;
    // A neighbor that has accepted an odd hello takes the next hello for a change too.
    if (port.is_odd || before.was_odd || now.time > port.expiry ||
        (!flags.rr && port.three_way && port.three_way->circuit_id != circuit_id)) {
        note_change();
    }
    const bool is_first_request = flags.rr && !before.was_restarting;
    port.requested = flags.rr ? now : port.requested;
    port.planned = flags.pr ? now : port.planned;
    if (before.last_hello && !port.is_restarting && !before.was_restarting) {
        port.interval = std::max(port.interval, now.time - before.last_hello.time);
    }
    // A helper of an older edition does not know PR, and the oldest does not refresh the holding time on RR.
    if (!flags.rr || (is_first_request && rr_refreshes)) {
        port.expiry = now.time + Seconds(port.hello.holding_time);
    }
    if (port.is_restarting && !flags.sa && (flags.rr || !port.standing.suppresses)) {
        return;
    }
    Port::Standing standing{.state = port.three_way ? std::optional(port.three_way->state) : std::nullopt,
                            .lan_id = port.hello.lan.value_or(Hello::Lan{}).lan_id,
                            .levels = port.hello.circuit_type,
                            .suppresses = flags.sa || ((flags.ra || flags.pa) && port.standing.suppresses)};
    for (const LanNeighbor& each : port.lan_neighbors) {
        standing.neighbors.insert(each.address);
    }
    for (const Port* peer : port.peers) {
        const Port::Standing& theirs = peer->standing;
        const bool is_up =
            port.is_lan() ? theirs.neighbors.contains(port.key.mac) && standing.neighbors.contains(peer->key.mac)
                          : theirs.state.value_or(ThreeWayState::up) == ThreeWayState::up && peer->is_alive(now.time);
        if (is_up && !theirs.suppresses) {
            standing.partners.insert(peer);
        }
    }
    port.released = port.standing.suppresses && !standing.suppresses ? now : port.released;
    if (standing != port.standing) {
        note_change();
        port.standing = std::move(standing);
    }
}

constexpr int repeats_of_routine = 3;

Port::Key key_of(const Sighting& sighting)
{
    const Hello& hello = *sighting.frame->isis<Hello>();
    return {hello.source, sighting.link, sighting.frame->source,
            hello.lan ? std::optional(hello.lan->level) : std::nullopt};
}

/// Comes before the circuit takes the hello in. Jitter shortens a hello interval by up to a quarter (RFC 1142 10.1).
void follow_pauses(Port& port, const Sighting& sighting)
{
    const Duration pause = sighting.mark.time - port.last_hello.time;
    const auto [shorter, longer] = std::minmax({port.pauses[0], port.pauses[1]});
    const bool is_alike = port.last_hello && port.hello == *sighting.frame->isis<Hello>();
    const bool is_regular = shorter > 0s && shorter * 3 > longer * 2 && longer * 20 > Seconds(port.hello.holding_time);
    port.paused = is_alike && is_regular && pause > longer * 8 / 5 ? port.last_hello : Mark{};
    port.pauses = {is_alike ? pause : 0s, port.pauses[0]};
    port.repeats =
        sighting.is_repeat && sighting.mark.time < port.expiry ? std::min(port.repeats + 1, repeats_of_routine) : 0;
}

Tlvs reachability_in(const Tlvs& tlvs)
{
    constexpr std::array codes{NarrowIsReach::code, IsReach::code,   NarrowIpReach::code, NarrowExternalIpReach::code,
                               Ipv4Reach::code,     Ipv6Reach::code, MtIsReach::code,     MtIpv4Reach::code,
                               MtIpv6Reach::code};
    Tlvs found;
    std::ranges::copy_if(tlvs, std::back_inserter(found),
                         [&](const Tlv& tlv) { return std::ranges::count(codes, tlv.code) > 0; });
    return found;
}

} // namespace

const Restart& Port::flags_for(SystemId neighbor) const
{
    const auto found = std::ranges::find(answers, std::optional(neighbor), &Restart::neighbor);
    return found != answers.end() ? *found : flags;
}

Duration Port::election_wait() const
{
    // Jitter may have taken a quarter off each interval that was seen. A pause beyond the holding time is no interval.
    const Duration holding_time = Seconds(hello.holding_time);
    return interval > 0s ? 3 * std::min(interval, holding_time) : holding_time;
}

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
    const Port::Key key = key_of(sighting);
    const auto [position, is_new] = ports_.try_emplace(key);
    Port& port = position->second;
    if (is_new) {
        context_.port_limit.take();
        port.key = key;
        by_address_.emplace(std::pair(key.link, key.mac), &port);
    }
    const Before before{port.last_hello,
                        port.is_dis() && port.hello.lan ? std::optional(port.hello.lan->lan_id) : std::nullopt,
                        port.three_way ? port.three_way->state == ThreeWayState::up : !port.lan_neighbors.empty(),
                        port.changed,
                        port.is_restarting,
                        port.is_odd};
    const std::optional<std::uint32_t> circuit_id = port.three_way.value_or(ThreeWay{}).circuit_id;
    const std::vector<Restart> restarts = entries<Restart>(tlvs);
    const auto count = std::ranges::count(tlvs, Restart::code, &Tlv::code);
    // Before RFC 8706, a starting router's RA has SA beside it.
    Restart plain = restarts.empty() ? Restart{} : restarts.front();
    plain.sa &= !plain.ra || follows(key.system, Edition::rfc8706);
    follow_pauses(port, sighting);
    port.last_hello = sighting.mark;
    port.lan_id_changes +=
        before.lan_id && hello.lan && hello.lan->lan_id.system == key.system && hello.lan->lan_id != before.lan_id ? 1
                                                                                                                   : 0;
    port.hello = hello;
    port.is_capable = count > 0;
    port.has_clashing_flags = valid_flags.is_broken(plain);
    port.areas = entries<Area>(tlvs);
    port.answers = are_answers_to_several(restarts) ? restarts : std::vector<Restart>();
    port.is_odd = (count > 1 && port.answers.empty()) || count != std::ssize(restarts) || port.has_clashing_flags ||
                  (plain.pr && !plain.remaining_time);
    port.flags = port.is_odd || restarts.empty() ? Restart{} : restarts.front();
    port.is_restarting = port.flags.ra || port.flags.pa ? port.is_restarting : port.flags.rr || port.flags.sa;
    port.three_way = first<ThreeWay>(tlvs);
    port.lan_neighbors = entries<LanNeighbor>(tlvs);
    port.is_authenticated = has_tlv(tlvs, authentication_code);
    port.asks_for_bfd = has_tlv(tlvs, BfdEnabled::code);
    if (const Edition shown = edition_shown_by(port.flags); shown != Edition::draft_01) {
        editions_[key.system] = std::max(editions_[key.system], shown);
    }
    meet(port);
    update_standing(port, before, circuit_id, context_.assumed.edition >= Edition::rfc5306);
    return {port, before};
}

const Port* View::take_routine_hello(const Sighting& sighting)
{
    const auto found = sighting.is_repeat ? ports_.find(key_of(sighting)) : ports_.end();
    if (found == ports_.end()) {
        return nullptr;
    }
    Port& port = found->second;
    const Mark now = sighting.mark;
    const auto is_routine = [&](const Port* each) {
        return each->repeats == repeats_of_routine && now.time < each->expiry && each->flags.flags() == 0 &&
               !each->is_odd;
    };
    const auto is_partner = [&](const Port* each) { return is_routine(each) && port.standing.partners.contains(each); };
    if (!is_routine(&port) || port.peers.empty() || !std::ranges::all_of(port.peers, is_partner)) {
        return nullptr;
    }
    follow_pauses(port, sighting);
    port.interval = std::max(port.interval, now.time - port.last_hello.time);
    port.last_hello = now;
    port.expiry = now.time + Seconds(port.hello.holding_time);
    return &port;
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
    const ThreeWay said = port.three_way.value_or(ThreeWay{});
    const bool is_named = said.neighbor || !port.three_way || !said.circuit_id;
    if (!is_named || (port.three_way && said.state == ThreeWayState::down)) {
        return;
    }
    std::vector<Port*> candidates;
    const auto consider = [&](Port& other) {
        const SystemId named_by_other = other.three_way.value_or(ThreeWay{}).neighbor.value_or(port.key.system);
        if (!other.is_lan() && other.key.link == link && other.key.system != port.key.system &&
            named_by_other == port.key.system) {
            candidates.push_back(&other);
        }
    };
    if (said.neighbor) {
        std::ranges::for_each(ports_of(*said.neighbor), [&](Port* each) { consider(*each); });
    }
    for (auto each = by_address_.lower_bound({link, {}});
         !said.neighbor && each != by_address_.end() && each->first.first == link && candidates.size() < 2; ++each) {
        consider(*each->second);
    }
    if (candidates.size() == 1) {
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
    std::vector<Port*> candidates;
    for (auto [each, end] = by_address_.equal_range({sighting.link, sighting.frame->source}); each != end; ++each) {
        Port& port = *each->second;
        if (port.key.lan_level.value_or(level) == level && source.value_or(port.key.system) == port.key.system) {
            candidates.push_back(&port);
        }
    }
    // A router may send a hello of the wrong kind while it applies its configuration. That circuit has no neighbor.
    if (candidates.size() > 1) {
        std::erase_if(candidates, [](const Port* each) { return each->peers.empty(); });
    }
    Port* found = candidates.size() == 1 ? candidates.front() : nullptr;
    if (found != nullptr) {
        found->last_update = sighting.mark;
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
    Tlvs reachability = reachability_in(pdu.tlvs);
    if (!is_new && lsp.entry.remaining_lifetime > 0 && lsp.flags == known.flags && reachability == known.reachability) {
        last_refresh_ = mark;
    } else {
        changes_.note(lsp.entry.id.node.system, mark);
        // A version that never crossed the link may have been a refresh.
        last_refresh_ = !is_new && lsp.entry.sequence > known.entry.sequence + 1 ? mark : last_refresh_;
    }
    position->second = {lsp.entry, mark, {}, lsp.flags, std::move(reachability)};
    for (const IsReach& reach : neighbors_in_any_topology(pdu.tlvs)) {
        position->second.neighbors.push_back(reach.id);
    }
    last_news_ = mark;
    return true;
}

Mark View::last_update_beside(SystemId system) const
{
    const Mark change = changes_.beside(system);
    return change.is_after(last_refresh_) ? change : last_refresh_;
}

std::vector<const Version*> View::lsps_of(Level level, SystemId system) const
{
    std::vector<const Version*> found;
    for (auto each = database_.lower_bound({level, {{system}}});
         each != database_.end() && each->first.first == level && each->first.second.node.system == system; ++each) {
        if (each->second.entry.remaining_lifetime > 0) {
            found.push_back(&each->second);
        }
    }
    return found;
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

std::vector<const Port*> View::ports_on(std::size_t link) const
{
    std::vector<const Port*> found;
    for (auto each = by_address_.lower_bound({link, {}}); each != by_address_.end() && each->first.first == link;
         ++each) {
        found.push_back(each->second);
    }
    return found;
}

bool View::holds_lsps_back(const Port& port, Level level) const
{
    return port.requested && std::ranges::all_of(lsps_of(level, port.key.system), [&](const Version* each) {
               return port.requested.is_after(each->seen);
           });
}

Edition View::edition_of(SystemId system) const
{
    const auto shown = editions_.find(system);
    return context_.assumed.edition.value_or(shown != editions_.end() ? shown->second : Edition::draft_01);
}

} // namespace gracecheck::judge::monitors::isis
