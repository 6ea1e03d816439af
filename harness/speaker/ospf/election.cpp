#include "speaker/ospf/election.hpp"

#include <tuple>

namespace gracecheck::speaker::ospf {
namespace {

Designated choose(const std::vector<Candidate>& candidates)
{
    const Candidate* router = nullptr;
    const Candidate* backup = nullptr;
    const auto backup_rank = [](const Candidate& c) {
        return std::tuple(c.declared.backup == c.address, c.priority, c.id);
    };
    for (const Candidate& candidate : candidates) {
        if (candidate.priority == 0) {
            continue;
        }
        if (candidate.declared.router == candidate.address) {
            if (router == nullptr ||
                std::pair(candidate.priority, candidate.id) > std::pair(router->priority, router->id)) {
                router = &candidate;
            }
        } else if (backup == nullptr || backup_rank(candidate) > backup_rank(*backup)) {
            backup = &candidate;
        }
    }
    const wire::Ipv4Address backup_address = backup != nullptr ? backup->address : wire::Ipv4Address{};
    return {router != nullptr ? router->address : backup_address, backup_address};
}

} // namespace

Designated elect(Candidate self, std::vector<Candidate> others)
{
    others.push_back(self);
    const Designated result = choose(others);
    const auto own_roles = [&](const Designated& d) {
        return std::pair(d.router == self.address, d.backup == self.address);
    };
    if (own_roles(result) == own_roles(self.declared)) {
        return result;
    }
    others.back().declared = result;
    return choose(others);
}

} // namespace gracecheck::speaker::ospf
