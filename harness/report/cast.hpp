#pragma once

#include "report/excerpt.hpp"

#include <set>

namespace gracecheck::report {

/// The routers and links of an excerpt, as its frames reveal them. Routers are given as positions.
class Cast {
public:
    struct Router {
        std::string name;
        std::string role;
        bool is_emulated = false;
    };

    struct Link {
        std::string name;
        std::set<std::string> notes; ///< Its area or levels.
        std::set<std::size_t> routers;
    };

    Cast(const CaseResult& result, const Excerpt& excerpt);

    [[nodiscard]] const std::vector<Router>& routers() const { return routers_; }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] std::size_t link_of(const Sighting& sighting) const;
    /// Nothing if no routing packet has come from that address.
    [[nodiscard]] std::optional<std::size_t> sender_of(const Sighting& sighting) const;
    [[nodiscard]] std::vector<std::size_t> receivers_of(const Sighting& sighting) const;

private:
    using Address = std::variant<wire::MacAddress, wire::IpAddress>;

    [[nodiscard]] std::optional<std::size_t> owner_of(const Sighting& sighting, const Address& address) const;
    void meet(const CaseResult& result, const Sighting& sighting, const std::string& name);

    std::vector<Router> routers_;
    std::vector<Link> links_;
    std::map<std::pair<std::string, Address>, std::size_t> owners_; ///< By link and address.
};

} // namespace gracecheck::report
