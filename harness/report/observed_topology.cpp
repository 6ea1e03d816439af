#include "report/observed_topology.hpp"

#include <algorithm>

namespace gracecheck::report {
namespace {

/// The Router ID or system ID of a frame's sender, if the frame has it. An LSP does not.
std::string name_in(const wire::Frame& frame)
{
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        return datagram->packet.router_id.str();
    }
    if (const auto* hello = frame.isis<wire::isis::Hello>()) {
        return hello->source.str();
    }
    if (const auto* csnp = frame.isis<wire::isis::Csnp>()) {
        return csnp->source.system.str();
    }
    const auto* psnp = frame.isis<wire::isis::Psnp>();
    return psnp != nullptr ? psnp->source.system.str() : "";
}

std::string note_in(const wire::Frame& frame)
{
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        return "area " + datagram->packet.area_id.str();
    }
    const auto* hello = frame.isis<wire::isis::Hello>();
    if (hello == nullptr) {
        return "";
    }
    if (!hello->lan) {
        return "point-to-point";
    }
    return hello->lan->level == wire::isis::Level::one ? "level 1 LAN" : "level 2 LAN";
}

using Role = ObservedTopology::Role;

Role role_of(const CaseResult& result, const CapturedFrame& captured, const std::string& name)
{
    if (captured.is_testers) {
        return captured.link.ends_with("witness") ? Role::witness : Role::neighbor;
    }
    if (result.restart && result.restart->router == name) {
        return Role::restarter;
    }
    if (result.pairing) {
        // With no restart seen, the two cannot be told apart.
        return result.restart ? Role::helper : Role::dut;
    }
    if (result.restart && std::ranges::count(result.restart->helpers, name) > 0) {
        return Role::helper;
    }
    return captured.is_duts ? Role::dut : Role::router;
}

std::string dut_name_of(const CaseResult& result, Role role)
{
    if (!result.pairing || (role != Role::restarter && role != Role::helper)) {
        return "";
    }
    return role == Role::restarter ? result.pairing->restarter : result.pairing->helper;
}

} // namespace

ObservedTopology::ObservedTopology(const CaseResult& result, const Excerpt& excerpt)
{
    for (const auto& captured : excerpt.frames) {
        if (link_of(*captured) == links_.size()) {
            links_.push_back({captured->link});
        }
        if (const std::string name = name_in(captured->frame); !name.empty() && !captured->is_malformed_on_purpose) {
            add_sender(result, *captured, name);
        }
    }
}

void ObservedTopology::add_sender(const CaseResult& result, const CapturedFrame& captured, const std::string& name)
{
    const auto known = std::ranges::find(routers_, name, &Router::name);
    const auto router = static_cast<std::size_t>(known - routers_.begin());
    if (known == routers_.end()) {
        const Role role = role_of(result, captured, name);
        routers_.push_back({name, role, captured.is_testers, dut_name_of(result, role)});
    }
    Link& link = links_[link_of(captured)];
    link.routers.insert(router);
    if (const std::string note = note_in(captured.frame); !note.empty()) {
        link.notes.insert(note);
    }
    if (captured.frame.source != wire::MacAddress{}) {
        owners_.try_emplace({captured.link, captured.frame.source}, router);
    }
    if (const auto* datagram = captured.frame.as<wire::OspfDatagram>()) {
        owners_.try_emplace({captured.link, datagram->source}, router);
    }
}

std::size_t ObservedTopology::link_of(const CapturedFrame& captured) const
{
    return std::ranges::find(links_, captured.link, &Link::name) - links_.begin();
}

std::optional<std::size_t> ObservedTopology::owner_of(const CapturedFrame& captured, const Address& address) const
{
    const auto owner = owners_.find({captured.link, address});
    return owner != owners_.end() ? std::optional(owner->second) : std::nullopt;
}

std::optional<std::size_t> ObservedTopology::sender_of(const CapturedFrame& captured) const
{
    const auto named = std::ranges::find(routers_, name_in(captured.frame), &Router::name);
    if (named != routers_.end() && !captured.is_malformed_on_purpose) {
        return named - routers_.begin();
    }
    return owner_of(captured, captured.frame.source);
}

std::vector<std::size_t> ObservedTopology::receivers_of(const CapturedFrame& captured) const
{
    const auto* datagram = captured.frame.as<wire::OspfDatagram>();
    std::optional<std::size_t> receiver = owner_of(captured, captured.frame.destination);
    receiver = receiver || datagram == nullptr ? receiver : owner_of(captured, datagram->destination);
    if (receiver) {
        return {*receiver};
    }
    const std::set<std::size_t>& all = links_[link_of(captured)].routers;
    std::vector<std::size_t> others(all.begin(), all.end());
    std::erase(others, sender_of(captured));
    return others;
}

} // namespace gracecheck::report
