// Disjoint sets, for things that turn out to belong together.
#pragma once

#include <algorithm>
#include <map>

namespace gracecheck::capture {

/// The least member stands for its set.
template <class Member>
class Groups {
public:
    Member find(const Member& member)
    {
        Member root = member;
        for (auto each = parents_.find(root); each != parents_.end(); each = parents_.find(root)) {
            root = each->second;
        }
        if (root != member) {
            parents_[member] = root;
        }
        return root;
    }

    void join(const Member& one, const Member& other)
    {
        const auto [low, high] = std::minmax({find(one), find(other)});
        if (low != high) {
            parents_[high] = low;
        }
    }

private:
    std::map<Member, Member> parents_;
};

} // namespace gracecheck::capture
