// What one OSPF router's LSAs say, and how that differs from what the LSAs said at an earlier moment.
#pragma once

#include "judge/subject.hpp"
#include "wire/ospf/contents.hpp"

#include <map>

namespace gracecheck::judge::ospf {

using namespace wire::ospf;

inline constexpr const char* same_lsas = "rfc3623/2.3/same-lsas-afterwards";
inline constexpr const char* same_routes = "rfc3623/2.3/same-routes-afterwards";
inline constexpr const char* helper_unchanged = "rfc3623/3/helper-lsas-unchanged";
inline constexpr const char* stays_up = "rfc2328/10.3/adjacency-stays-up";

/// One thing that a router advertises. The entry does not depend on the LSA that carries it, or on its place there.
struct Item {
    enum class Topic : std::uint8_t {
        adjacency, ///< A link of a router-LSA, or an attached router of a network-LSA.
        prefix,    ///< A network to which the router is attached.
        bit,       ///< Bit B, E or V.
        options,
        opaque, ///< The presence of an opaque LSA of one type, or of an OSPFv3 LSA that is not about routing.
        summary,
        external,
    };

    /// The router derives the entry from its routing table, and so from other routers' LSAs.
    [[nodiscard]] bool is_route() const { return topic >= Topic::summary; }

    Topic topic{};
    AreaId area;
    LsaKind kind{};
    LinkType link{};
    wire::Ipv4Address to;    ///< The far end, the attached router or the boundary router. Else the bit or the type.
    std::uint32_t local = 0; ///< The address or the Interface ID of the interface.
    wire::IpPrefix prefix;

    auto operator<=>(const Item&) const = default;
};

/// An entry as one instance of an LSA has it.
struct Listing {
    LsaHeader header;
    std::size_t frame = 0;
    std::uint32_t metric = 0;
    std::uint64_t attributes = 0; ///< The metric type and the tag of an external route, or the Options.
};

/// An entry that is missing, new or changed.
struct Difference {
    [[nodiscard]] bool is_loss() const { return before && !now; }
    [[nodiscard]] Subject subject() const;
    /// A clause for a report, for a difference that is over.
    [[nodiscard]] std::string as_gap() const;

    Item entry;
    std::optional<Listing> before;
    std::optional<Listing> now;
    LsaHeader cause; ///< The instance that made the difference what it is.
    std::size_t frame = 0;
    Time since{};
    Time until = never;
    std::size_t last_frame = 0; ///< The frame that ended the difference.
};

class Advertised {
public:
    explicit Advertised(RouterId router) : router_(router) {}

    /// Passes over another router's LSA, a grace-LSA, and an instance that is not the newest.
    void take(const Lsa& lsa, AreaId area, std::size_t frame, Time time);
    /// From now on, each change is a difference.
    void freeze() { is_frozen_ = true; }

    [[nodiscard]] const std::multimap<Item, Listing>& entries() const { return entries_; }
    [[nodiscard]] const std::map<Item, Difference>& differences() const { return differences_; }
    /// The first of the differences that are over, in the order of their ends.
    [[nodiscard]] const std::vector<Difference>& gaps() const { return gaps_; }
    /// The router has spread its links over several router-LSAs, so a link may be on its way from one to another.
    [[nodiscard]] bool is_split() const { return is_split_; }

private:
    [[nodiscard]] std::optional<Listing> listing_of(const Item& entry) const;

    RouterId router_;
    bool is_frozen_ = false;
    bool is_split_ = false;
    std::map<std::pair<AreaId, LsaKey>, Lsa> lsas_;
    std::multimap<Item, Listing> entries_;
    std::map<Item, Difference> differences_;
    std::vector<Difference> gaps_;
};

} // namespace gracecheck::judge::ospf
