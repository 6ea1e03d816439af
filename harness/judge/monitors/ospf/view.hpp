// The OSPF interfaces, neighbors and LSAs that the monitors learn from captured packets.
#pragma once

#include "judge/monitors/latest.hpp"
#include "judge/monitors/monitor.hpp"
#include "judge/ospf_rules.hpp"
#include "judge/ospf_windows.hpp"
#include "wire/ospf/contents.hpp"

#include <set>

namespace gracecheck::judge::monitors::ospf {

using namespace wire::ospf;
using namespace judge::ospf;

struct Port;

/// What the packets of one interface show about one neighbor.
struct Contact {
    Port* peer = nullptr; ///< The neighbor's interface, once the hellos identify that interface.
    Mark listed;          ///< The last hello that listed the neighbor.
    // The last database exchange:
    Mark opened;    ///< The first Database Description with the I bit.
    int offers = 0; ///< The number of Database Descriptions with the I bit.
    Mark answered;  ///< The first Database Description without the I bit.
    Mark described; ///< The last Database Description without the I bit.
    bool finished = false;
    std::uint32_t sequence = 0;                  ///< The DD sequence number in `described`.
    std::optional<bool> takes_opaque_lsas;       ///< Whether this router supports opaque LSAs.
    bool described_router_lsa = false;           ///< This router has described the neighbor's router-LSA.
    bool described_grace_lsa = false;            ///< The same for a grace-LSA of the neighbor.
    std::set<wire::Ipv4Address> own_router_lsas; ///< The IDs of its own router-LSAs that this router has described.
    Mark asked;                                  ///< The last request.
    std::set<LsaKey> requested;                  ///< The requested LSAs that have not come yet.
    std::map<LsaKey, LsaHeader> unseen;          ///< The described instances that the capture had not shown.
    /// The changed LSAs that this interface has flooded and the neighbor has not acknowledged.
    std::map<LsaKey, Mark> unacknowledged;
    Mark progress; ///< The last Database Description, or answer to a request.

    std::optional<std::uint32_t> last_sequence; ///< Of the last Database Description, with or without the I bit.
    Mark skipped; ///< The last Database Description that answers one which the capture lacks.
};

/// One router's interface in one area. One link of a capture can carry several real links, so interfaces are paired
/// by their hellos.
struct Port {
    struct Key {
        RouterId router;
        std::size_t link = 0;
        AreaId area;
        wire::IpAddress address;
        wire::MacAddress mac;

        auto operator<=>(const Key&) const = default;
    };

    /// How hellos name this interface as DR.
    [[nodiscard]] wire::Ipv4Address name() const;
    /// The address, index or Interface ID of this interface in its router's LSAs.
    [[nodiscard]] std::uint32_t local_id() const;
    [[nodiscard]] bool is_dr() const { return hello.designated_router == name(); }
    [[nodiscard]] bool lists(RouterId neighbor) const { return std::ranges::count(hello.neighbors, neighbor) > 0; }
    [[nodiscard]] Duration dead_interval() const { return Seconds(std::min(hello.dead_interval, 0xffffU)); }
    /// The longest time between two hellos that one lost frame and some jitter explain.
    [[nodiscard]] Duration longest_pause() const { return Duration(Seconds(hello.hello_interval)) * 5 / 2; }
    /// The interface has sent hellos regularly from `since` to `now`.
    [[nodiscard]] bool is_steady(Time since, Time now) const
    {
        return last_hello && steady_since <= since && now - last_hello.time <= longest_pause();
    }

    /// What sending adds to an LS age here, at most. A new LSA shows it.
    [[nodiscard]] Seconds transmit_delay() const { return std::clamp(least_age, 1s, longest_transmit_delay); }

    Key key;
    Hello hello; ///< The last hello.
    Mark last_hello;
    Time steady_since{};
    Mark paused; ///< The hello before the last hello, if the time between the two shows that a hello is missing.
    Mark forgot; ///< The last hello with an empty neighbor list that followed a hello with neighbors.
    /// Several interfaces look alike in the capture, so no check of their link is possible.
    bool blended = false;
    /// A multicast hello of this interface has named a DR. NBMA networks have unicast hellos, and the others no DR.
    bool is_broadcast = false;
    std::optional<std::uint32_t> index; ///< OSPFv2: the Link Data, if that is an interface index (RFC 2328 12.4.1.1).
    Mark id_changed;
    bool uses_checksums = false;
    Seconds least_age{max_age};            ///< Among the router's own LSAs that this interface has sent.
    std::optional<std::uint64_t> sequence; ///< The last cryptographic sequence number.
    Mark last_update;                      ///< The last update with an LSA that describes the topology.
    Mark last_lsa;                         ///< The last update with any LSA.
    /// The cryptographic sequence number of either version, and the last hello in which that number fell.
    std::optional<std::uint64_t> last_number;
    Mark number_fell;
    std::map<RouterId, Contact> contacts;
};

/// An LSA and its area, which is zero for an LSA of AS scope. The LSAs of one router sort together.
struct Place {
    RouterId router;
    LsType type{};
    AreaId area;
    wire::Ipv4Address id;

    [[nodiscard]] LsaKey key() const { return {type, id, router}; }
    auto operator<=>(const Place&) const = default;
};

Place place_of(const LsaKey& key, AreaId area);

/// The newest instance of an LSA.
struct Instance {
    LsaHeader header;
    Mark seen;
    wire::Bytes body;
    std::shared_ptr<const Contents> contents; ///< Of a router-LSA or network-LSA that is not flushed.
    RouterId first_sender;
    Time last_sent{};
    bool is_change = false;               ///< The contents differ from the previous instance.
    std::optional<wire::IpPrefix> prefix; ///< Of an OSPFv3 LSA whose Link State ID is only a number.
};

using Database = std::map<Place, Instance>;

/// The router's LSAs of one kind.
std::vector<const Database::value_type*> lsas_of(const Database& database, RouterId router, LsType type);

class View {
public:
    View(Context& context, Version version) : context_(context), version_(version) {}

    /// The interface that sent a packet.
    Port& sender_of(const Sighting& sighting);
    void take_hello(Port& port, const wire::OspfDatagram& datagram, Mark mark);
    /// Returns the neighbor to which the packet is sent, if that neighbor is known.
    static Contact* take_description(Port& port, const wire::OspfDatagram& datagram, Mark mark);
    void take_request(Port& port, const wire::OspfDatagram& datagram, Mark mark);
    void take_acknowledgment(Port& port, const LinkStateAck& acknowledgment, Mark mark);

    enum class News : std::uint8_t { none, first_seen, refresh, change };
    News take_lsa(Port& port, const Lsa& lsa, Mark mark);
    void note_gap(Mark mark) { gap_ = mark; }
    /// The last acknowledgment of an LSA that the capture lacks.
    [[nodiscard]] Mark gap() const { return gap_; }
    /// The last frame whose sequence numbers show that some LSA has an instance which the capture lacks.
    [[nodiscard]] Mark last_unseen_instance() const { return unseen_instance_; }
    void take_headers(const Port& port, Contact& contact, const DatabaseDescription& description, Mark mark);

    [[nodiscard]] Version version() const { return version_; }
    [[nodiscard]] wire::Protocol protocol() const
    {
        return version_ == Version::v2 ? wire::Protocol::ospfv2 : wire::Protocol::ospfv3;
    }
    [[nodiscard]] const Database& database() const { return database_; }
    /// The link-LSAs and the opaque LSAs, except grace-LSAs. Only their headers, bodies and first frames are kept.
    [[nodiscard]] const Database& other_lsas() const { return other_lsas_; }
    /// The last LSA in `database` that was changed, or new and young.
    [[nodiscard]] Mark last_change() const { return last_change_; }
    /// The last LSA of another router that was changed. In a complete capture, a new LSA counts too.
    [[nodiscard]] Mark last_news_beside(RouterId router) const { return news_.beside(router); }
    [[nodiscard]] std::vector<Port*> ports_of(RouterId router);
    [[nodiscard]] std::map<Port::Key, Port>& ports() { return ports_; }
    /// The interface is in the backbone, and shares its link with an interface of its router in another area.
    [[nodiscard]] bool may_be_virtual(const Port& port);
    /// What it takes to rely on the absence of an LSA since then. Every LSA is acknowledged, so a lost LSA shows.
    [[nodiscard]] Proof proof_of_absence(Mark since) const;
    /// The same for an LSA that the router would flood, in this area if one is given, to any neighbor but `absent`.
    /// One link is not enough for that, because the capture may lack both the LSA and its acknowledgment.
    [[nodiscard]] Proof proof_of_absence(Mark since, RouterId router, std::optional<AreaId> area, RouterId absent = {});

private:
    News install(const Port& port, const Lsa& lsa, Mark mark);
    void install_other(const Port& port, const Lsa& lsa, Mark mark);
    void learn_indexes(RouterId router, AreaId area, const Contents& contents);
    static void settle(const Port& port, const LsaKey& key);
    void pair(Port& port, RouterId neighbor, Contact& contact);

    Context& context_;
    Version version_;
    std::map<Port::Key, Port> ports_;
    std::array<Port*, 64> recent_ports_{}; ///< Saves most searches of `ports_`.
    Database database_;
    Database other_lsas_;
    Mark last_change_;
    Latest<RouterId> news_;
    std::map<RouterId, std::set<Contact*>> requesting_; ///< The contacts of each router that have open requests.
    bool shows_acknowledgments_ = false;
    bool shows_lsas_ = false;
    Mark gap_;
    Mark unseen_instance_;
};

} // namespace gracecheck::judge::monitors::ospf
