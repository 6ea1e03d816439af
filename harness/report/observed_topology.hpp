// Works out the routers and links of a result from its captured frames.
#pragma once

#include "report/excerpt.hpp"

#include <set>

namespace gracecheck::report {

/// The routers and links of an excerpt, as its frames reveal them. Routers are given as positions.
class ObservedTopology {
public:
    enum class Role : std::uint8_t { router, dut, neighbor, witness, restarter, helper };
    /// The names of the roles on the report page, in the same order.
    static constexpr std::array<std::string_view, 6> role_names{"router",  "DUT",       "neighbor",
                                                                "witness", "restarter", "helper"};

    struct Router {
        std::string name;
        Role role{};
        bool is_emulated = false;
        std::string dut_name; ///< Set for the two DUTs of an interoperability scenario.
    };

    struct Link {
        std::string name;
        std::set<std::string> notes; ///< Its area or levels.
        std::set<std::size_t> routers;
    };

    ObservedTopology(const CaseResult& result, const Excerpt& excerpt);

    [[nodiscard]] const std::vector<Router>& routers() const { return routers_; }
    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] std::size_t link_of(const CapturedFrame& captured) const;
    /// Nothing if no routing packet has come from that address.
    [[nodiscard]] std::optional<std::size_t> sender_of(const CapturedFrame& captured) const;
    [[nodiscard]] std::vector<std::size_t> receivers_of(const CapturedFrame& captured) const;

private:
    using Address = std::variant<wire::MacAddress, wire::IpAddress>;

    [[nodiscard]] std::optional<std::size_t> owner_of(const CapturedFrame& captured, const Address& address) const;
    void add_sender(const CaseResult& result, const CapturedFrame& captured, const std::string& name);

    std::vector<Router> routers_;
    std::vector<Link> links_;
    std::map<std::pair<std::string, Address>, std::size_t> owners_; ///< By link and address.
};

} // namespace gracecheck::report
