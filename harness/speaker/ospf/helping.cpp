// An emulated router as helper: RFC 3623 3.1 and 3.2, with all adjacencies to one neighbor taken together.
#include "speaker/ospf/router.hpp"
#include "wire/ospf/grace.hpp"

namespace gracecheck::speaker::ospf {
namespace {

/// The checks report a wrong opaque ID or U-bit, so the helper need not refuse the request as well.
bool asks_for_help(const LsaKey& key)
{
    constexpr std::uint32_t u_bit = 0x8000;
    return static_cast<LsType>(static_cast<std::uint32_t>(key.type) & ~u_bit) == v3_grace_type ||
           (key.type == LsType::link_opaque && key.id.value >> 24U == 3);
}

} // namespace

void Router::help(RouterId neighbor)
{
    helped_.insert(neighbor);
}

void Router::stop_helping(RouterId neighbor)
{
    helped_.erase(neighbor);
    grace_ends_.erase(neighbor);
    for (Interface& interface : interfaces_) {
        interface.neighbor_change = true;
    }
}

void Router::on_install(const Lsa& lsa, Interface& home, const Neighbor* sender)
{
    const LsaHeader& header = lsa.header;
    const auto request = grace_ends_.find(header.key.advertising_router);
    if (sender == nullptr || request == grace_ends_.end() || !asks_for_help(header.key)) {
        return;
    }
    std::optional<Time>& end = request->second;
    if (!end && (header.is_max_age() || state_of(request->first, home.index) != NeighborState::full)) {
        return;
    }
    const auto body = decode_body<GraceLsa>(lsa);
    const Seconds period = (body ? body->period() : std::nullopt).value_or(Seconds(max_age));
    end = after(header.is_max_age() ? 0s : std::max(period - Seconds(header.age & ~do_not_age), 0s));
}

void Router::end_expired_help()
{
    for (auto& [neighbor, end] : grace_ends_) {
        if (end && due(*end)) {
            end.reset();
            for (Interface& interface : interfaces_) {
                interface.neighbor_change = true;
                // A router may complete its restart before its first hello is due.
                if (const auto helped = interface.neighbors.find(neighbor);
                    helped != interface.neighbors.end() && helped->second.state == NeighborState::full) {
                    helped->second.inactivity = after(config_.dead_interval);
                }
            }
        }
    }
}

} // namespace gracecheck::speaker::ospf
