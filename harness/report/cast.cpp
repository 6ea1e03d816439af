#include "report/cast.hpp"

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

std::string role_of(const CaseResult& result, const Sighting& sighting, const std::string& name)
{
    if (sighting.is_testers) {
        return sighting.link.ends_with("witness") ? "witness" : "neighbour";
    }
    if (result.restart && result.restart->router == name) {
        return result.pairing ? result.pairing->restarter + " restarts" : "restarts";
    }
    if (result.pairing) {
        // With no restart seen, the two cannot be told apart.
        return result.restart ? result.pairing->helper + " helps" : "DUT";
    }
    if (result.restart && std::ranges::count(result.restart->helpers, name) > 0) {
        return "helps";
    }
    return sighting.is_duts ? "DUT" : "router";
}

} // namespace

Cast::Cast(const CaseResult& result, const Excerpt& excerpt)
{
    for (const auto& sighting : excerpt.frames) {
        if (link_of(*sighting) == links_.size()) {
            links_.push_back({sighting->link});
        }
        if (const std::string name = name_in(sighting->frame); !name.empty() && !sighting->is_malformed_on_purpose) {
            meet(result, *sighting, name);
        }
    }
}

void Cast::meet(const CaseResult& result, const Sighting& sighting, const std::string& name)
{
    const auto known = std::ranges::find(routers_, name, &Router::name);
    const auto router = static_cast<std::size_t>(known - routers_.begin());
    if (known == routers_.end()) {
        routers_.push_back({name, role_of(result, sighting, name), sighting.is_testers});
    }
    Link& link = links_[link_of(sighting)];
    link.routers.insert(router);
    if (const std::string note = note_in(sighting.frame); !note.empty()) {
        link.notes.insert(note);
    }
    if (sighting.frame.source != wire::MacAddress{}) {
        owners_.try_emplace({sighting.link, sighting.frame.source}, router);
    }
    if (const auto* datagram = sighting.frame.as<wire::OspfDatagram>()) {
        owners_.try_emplace({sighting.link, datagram->source}, router);
    }
}

std::size_t Cast::link_of(const Sighting& sighting) const
{
    return std::ranges::find(links_, sighting.link, &Link::name) - links_.begin();
}

std::optional<std::size_t> Cast::owner_of(const Sighting& sighting, const Address& address) const
{
    const auto owner = owners_.find({sighting.link, address});
    return owner != owners_.end() ? std::optional(owner->second) : std::nullopt;
}

std::optional<std::size_t> Cast::sender_of(const Sighting& sighting) const
{
    const auto named = std::ranges::find(routers_, name_in(sighting.frame), &Router::name);
    if (named != routers_.end() && !sighting.is_malformed_on_purpose) {
        return named - routers_.begin();
    }
    return owner_of(sighting, sighting.frame.source);
}

std::vector<std::size_t> Cast::receivers_of(const Sighting& sighting) const
{
    const auto* datagram = sighting.frame.as<wire::OspfDatagram>();
    std::optional<std::size_t> receiver = owner_of(sighting, sighting.frame.destination);
    receiver = receiver || datagram == nullptr ? receiver : owner_of(sighting, datagram->destination);
    if (receiver) {
        return {*receiver};
    }
    const std::set<std::size_t>& all = links_[link_of(sighting)].routers;
    std::vector<std::size_t> others(all.begin(), all.end());
    std::erase(others, sender_of(sighting));
    return others;
}

} // namespace gracecheck::report
