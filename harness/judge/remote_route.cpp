#include "judge/remote_route.hpp"

#include "judge/ospf_rules.hpp"
#include "wire/ospf/contents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace gracecheck::judge {
namespace {

constexpr std::size_t largest_database = 300;

/// A router, a transit network or a pseudonode.
struct Vertex {
    std::multimap<std::string, std::uint32_t> links;
    std::optional<std::uint32_t> to_prefix;
    bool is_overloaded = false;
};

using Graph = std::map<std::string, Vertex>;

/// Dijkstra's algorithm, with the check that each link has a link back.
std::optional<std::uint64_t> cost_from(const Graph& graph, const std::string& root)
{
    std::optional<std::uint64_t> best;
    std::set<std::string> reached;
    std::multimap<std::uint64_t, std::string> candidates{{0, root}};
    while (!candidates.empty()) {
        const auto [cost, name] = *candidates.begin();
        candidates.erase(candidates.begin());
        if (!graph.contains(name) || !reached.insert(name).second) {
            continue;
        }
        const Vertex& vertex = graph.at(name);
        if (vertex.to_prefix) {
            best = std::min(best.value_or(UINT64_MAX), cost + *vertex.to_prefix);
        }
        for (const auto& [next, metric] : vertex.links) {
            if (!vertex.is_overloaded && graph.contains(next) && graph.at(next).links.contains(name)) {
                candidates.emplace(cost + metric, next);
            }
        }
    }
    return best;
}

/// The newest instance of each LSA or LSP that bears on routes within an area.
class Database {
public:
    explicit Database(const RouteQuery& query) : query_(query) {}

    [[nodiscard]] std::size_t size() const { return lsas_.size() + lsps_.size(); }

    /// Returns whether the frame had anything new.
    bool take(const wire::Frame& frame)
    {
        using namespace wire::ospf;
        bool is_news = false;
        if (const auto* update = frame.ospf<LinkStateUpdate>()) {
            for (const Lsa& lsa : update->lsas) {
                const LsaKind kind = kind_of(lsa.header.key.type);
                const auto known = lsas_.find(lsa.header.key);
                if ((kind == LsaKind::router || kind == LsaKind::network || kind == LsaKind::prefixes) &&
                    checksum_valid(lsa) &&
                    (known == lsas_.end() || ospf::is_newer(lsa.header, known->second.header) ||
                     (known->second.header.is_max_age() && lsa.header.sequence < known->second.header.sequence))) {
                    lsas_[lsa.header.key] = lsa;
                    is_news = true;
                }
            }
        } else if (const auto* lsp = frame.isis<wire::isis::Lsp>(); lsp != nullptr && lsp->level == query_.level) {
            const auto rank = [](const wire::isis::Lsp& each) {
                return std::pair(each.entry.sequence, each.entry.remaining_lifetime == 0);
            };
            const wire::isis::Pdu& pdu = *frame.as<wire::isis::Pdu>();
            const auto known = lsps_.find(lsp->entry.id);
            is_news = (known == lsps_.end() || rank(*lsp) > rank(*known->second->as<wire::isis::Lsp>())) &&
                      checksum_valid(pdu);
            if (is_news) {
                lsps_[lsp->entry.id] = &pdu;
            }
        }
        return is_news;
    }

    [[nodiscard]] std::optional<std::uint64_t> cost() const
    {
        Graph graph;
        for (const auto& [key, lsa] : lsas_) {
            add(graph, lsa);
        }
        for (const auto& [id, pdu] : lsps_) {
            add(graph, *pdu);
        }
        const auto* system = std::get_if<wire::isis::SystemId>(&query_.router);
        return cost_from(graph, system != nullptr ? wire::isis::NodeId{*system}.str()
                                                  : std::get<wire::ospf::RouterId>(query_.router).str());
    }

private:
    void add(Graph& graph, const wire::ospf::Lsa& lsa) const
    {
        using namespace wire::ospf;
        const LsaKey& key = lsa.header.key;
        const std::optional<Contents> contents = lsa.header.is_max_age() ? std::nullopt : contents_of(lsa);
        if (!contents) {
            return;
        }
        const bool is_v2 = version_of(key.type) == Version::v2;
        const auto network = [](wire::Ipv4Address name, std::uint32_t interface) {
            return fmt::format("{} {}", name.str(), interface);
        };
        std::string name = key.advertising_router.str();
        if (kind_of(key.type) == LsaKind::network) {
            name = is_v2 ? network(key.id, 0) : network(key.advertising_router, key.id.value);
        } else if (kind_of(contents->referenced.type) == LsaKind::network) {
            name = network(key.advertising_router, contents->referenced.id.value);
        }
        Vertex& vertex = graph[name];
        for (const Link& link : contents->links) {
            vertex.links.emplace(link.type == LinkType::transit ? network(link.to, is_v2 ? 0 : link.remote)
                                                                : link.to.str(),
                                 link.metric);
        }
        for (const RouterId router : contents->attached_routers) {
            vertex.links.emplace(router.str(), 0);
        }
        for (const Reach& reach : contents->prefixes) {
            note(vertex, reach.prefix, reach.metric);
        }
    }

    /// Reads the standard topology.
    void add(Graph& graph, const wire::isis::Pdu& pdu) const
    {
        using namespace wire::isis;
        const Lsp& lsp = *pdu.as<Lsp>();
        const LspId id = lsp.entry.id;
        // Without LSP number zero, the other LSPs of a node do not count.
        if (lsp.entry.remaining_lifetime == 0 || (id.number != 0 && !graph.contains(id.node.str()))) {
            return;
        }
        Vertex& vertex = graph[id.node.str()];
        vertex.is_overloaded |= id == LspId{{id.node.system}} && (lsp.flags & Lsp::overload) != 0;
        for (const IsReach& each : is_neighbors(pdu.tlvs)) {
            vertex.links.emplace(each.id.str(), each.metric);
        }
        for (const Ipv4Reach& each : entries<Ipv4Reach>(pdu.tlvs)) {
            note(vertex, each.prefix, each.metric);
        }
        for (const NarrowIpReach& each : entries<NarrowIpReach>(pdu.tlvs)) {
            note(vertex, wire::Ipv4Prefix{each.address, static_cast<std::uint8_t>(std::popcount(each.mask.value))},
                 each.metrics.front() & 0x3fU);
        }
    }

    void note(Vertex& vertex, const wire::IpPrefix& prefix, std::uint32_t metric) const
    {
        if (prefix == query_.prefix) {
            vertex.to_prefix = metric;
        }
    }

    RouteQuery query_;
    std::map<wire::ospf::LsaKey, wire::ospf::Lsa> lsas_;
    std::map<wire::isis::LspId, const wire::isis::Pdu*> lsps_;
};

} // namespace

std::optional<std::vector<RouteGap>> route_gaps(const Trace& trace, const Record& since, const RouteQuery& query)
{
    Database database(query);
    std::optional<std::uint64_t> usual;
    std::vector<RouteGap> gaps;
    bool is_in_gap = false;
    for (const Record& record : trace.records) {
        const bool is_news = record.session == since.session && database.take(record.frame);
        usual = record.number == since.number ? database.cost() : usual;
        if (database.size() > largest_database || (record.number == since.number && !usual)) {
            return std::nullopt;
        }
        if (!is_news || record.number <= since.number) {
            continue;
        }
        const std::optional<std::uint64_t> cost = database.cost();
        const bool is_worse = !cost || cost > usual;
        if (is_in_gap && (!is_worse || cost.has_value() != gaps.back().has_route)) {
            gaps.back().window.end = record.time;
            is_in_gap = false;
        }
        if (is_worse && !std::exchange(is_in_gap, true)) {
            gaps.push_back({{record.time, trace.sessions.at(since.session).end}, record.number, cost.has_value()});
        }
    }
    return gaps;
}

} // namespace gracecheck::judge
