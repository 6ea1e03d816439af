// The IS-IS circuits, adjacencies and LSPs that the monitors learn from captured PDUs.
#pragma once

#include "judge/isis_listing.hpp"
#include "judge/isis_rules.hpp"
#include "judge/monitors/isis/form.hpp"
#include "judge/monitors/latest.hpp"
#include "judge/monitors/monitor.hpp"

#include <set>

/// The network as the IS-IS PDUs of a capture show it.
namespace gracecheck::judge::monitors::isis {

namespace rules = judge::isis;
using rules::missing_lsp;
using rules::Windows;

using LspKey = std::pair<Level, LspId>;

/// One router's circuit: point-to-point, or on a LAN one level of it.
struct Port {
    struct Key {
        SystemId system;
        std::size_t link = 0;
        wire::MacAddress mac;
        std::optional<Level> lan_level;

        auto operator<=>(const Key&) const = default;
    };

    /// What the hellos say about the circuit's part in the topology. A hello with RR says nothing about that.
    struct Standing {
        std::optional<ThreeWayState> state;
        std::set<wire::MacAddress> neighbors;
        NodeId lan_id;
        Levels levels{};
        bool suppresses = false;
        std::set<const Port*> partners; ///< The neighbors whose hellos have the adjacency up, and do not set SA.

        bool operator==(const Standing&) const = default;
    };

    /// The Restart TLV of the last hello that concerns this neighbor.
    [[nodiscard]] const Restart& flags_for(SystemId neighbor) const;
    [[nodiscard]] bool is_lan() const { return key.lan_level.has_value(); }
    [[nodiscard]] std::vector<Level> levels() const;
    [[nodiscard]] bool has(Level level) const { return std::ranges::count(levels(), level) > 0; }
    /// The last hello shows an adjacency to `other` that is Up, or on a LAN at least Initializing.
    [[nodiscard]] bool keeps(const Port& other) const;
    /// The last hello shows an adjacency to `other` in any state but Down.
    [[nodiscard]] bool hears(const Port& other) const;
    /// What the last hello shows of the adjacency to `other`. `expected` applies on a point-to-point circuit.
    [[nodiscard]] Subject adjacency_to(const Port& other, ThreeWayState expected) const;
    /// The same for an adjacency that was Up and had to stay Up.
    [[nodiscard]] Subject lost_adjacency_to(const Port& other) const;
    [[nodiscard]] std::optional<Restart> restart_tlv() const
    {
        return is_capable ? std::optional(flags) : std::nullopt;
    }
    [[nodiscard]] bool is_dis() const { return hello.lan && hello.lan->lan_id.system == key.system; }
    /// The longest wait after a start for the first election of a DIS, which is two hello intervals (RFC 1142 8.4.4).
    [[nodiscard]] Duration election_wait() const;
    [[nodiscard]] bool is_alive(Time now) const { return now - last_hello.time <= Seconds(hello.holding_time); }

    Key key;
    // The last hello:
    Mark last_hello;
    Hello hello;
    bool is_capable = false;    ///< The hello has a Restart TLV.
    Restart flags;              ///< All clear if there is no TLV that a receiver would accept.
    bool is_odd = false;        ///< Some receivers accept the TLV and others ignore it.
    bool is_restarting = false; ///< By the last hello that has neither RA nor PA set.
    bool has_clashing_flags = false;
    std::vector<Restart> answers;   ///< If the hello has several Restart TLVs, each an RA or PA for another neighbor.
    std::size_t lan_id_changes = 0; ///< From one of its own pseudonodes to another.
    std::vector<Area> areas;
    std::optional<ThreeWay> three_way;
    std::vector<LanNeighbor> lan_neighbors;
    bool is_authenticated = false;
    bool asks_for_bfd = false; ///< The last hello had the BFD-enabled TLV.

    Standing standing;
    Mark changed; ///< The last hello that changed the standing, was malformed, or came after the holding time.
    Standing earlier_standing; ///< The same two, before that hello.
    Mark earlier_change;
    Mark released;            ///< The last hello that cleared SA, or that followed an odd hello.
    bool was_capable = false; ///< Some hello has had a Restart TLV.
    Time expiry{};            ///< Until then, every neighbor keeps its adjacency to the circuit.
    Duration interval{};      ///< The longest time between two regular hellos.
    std::array<Duration, 2>
        pauses{};     ///< Before the last hello and before the previous one, if those hellos were alike.
    Mark paused;      ///< The hello before the last hello, if the time between the two shows that a hello is missing.
    int repeats = 0;  ///< How many of the latest hellos were the same as the hello before, up to a few.
    Mark last_update; ///< The last LSP or sequence numbers PDU.
    Mark requested;   ///< The last hello with RR.
    Mark planned;     ///< The last hello with PR.

    /// The circuits that this circuit has listed as neighbors, or that have listed this circuit.
    std::vector<Port*> peers;
};

struct Before {
    Mark last_hello;
    std::optional<NodeId> lan_id; ///< If the router was DIS.
    bool showed_adjacency = false;
    Mark changed;
    bool was_restarting = false;
    bool was_odd = false;
};

/// The newest version of an LSP.
struct Version {
    LspEntry entry;
    Mark seen;
    std::vector<NodeId> neighbors;
    std::uint8_t flags = 0;
    Tlvs reachability; ///< The TLVs that list neighbors and prefixes.
};

/// What the fragments of one node's LSP say about one neighbor.
struct Advertised {
    /// The fragment that lists the neighbor, or else the newest fragment.
    [[nodiscard]] const Version& shown() const { return listing != nullptr ? *listing : *newest; }
    [[nodiscard]] Subject subject() const;

    Level level{};
    NodeId neighbor;
    const Version* newest = nullptr;
    const Version* listing = nullptr; ///< None if no fragment lists the neighbor.
};

/// The marks, and `shown` after them unless it is among them.
std::vector<Mark> citing(std::vector<Mark> marks, Mark shown);
/// The last hello's value of one flag of the Restart TLV.
Subject hello_flag(FieldId flag, bool is_set);

class View {
public:
    explicit View(Context& context) : context_(context) {}

    /// Returns the circuit that sent it, and what was known of that circuit's hellos until then.
    std::pair<const Port&, Before> take_hello(const Sighting& sighting);
    /// The same for a hello that can change nothing, because all circuits of the link have only repeated their regular
    /// hellos in time. Returns null and does nothing for any other hello.
    const Port* take_routine_hello(const Sighting& sighting);
    /// The circuit that sent an LSP or SNP, if that can be told.
    const Port* sender_of(const Sighting& sighting, Level level, std::optional<SystemId> source);
    /// Returns whether it is the newest so far.
    bool take_lsp(const Pdu& pdu, Mark mark);

    [[nodiscard]] const Version* find(const LspKey& key) const;
    /// The fragments of a node's LSP that are not purged.
    [[nodiscard]] std::vector<const Version*> fragments(Level level, NodeId node) const;
    /// Nothing if the node has no fragment that is not purged.
    [[nodiscard]] std::optional<Advertised> advertised(Level level, NodeId node, NodeId neighbor) const;
    [[nodiscard]] std::vector<Port*> ports_of(SystemId system);
    [[nodiscard]] std::vector<const Port*> ports_on(std::size_t link) const;
    /// The last LSP that replaced another.
    [[nodiscard]] Mark last_news() const { return last_news_; }
    /// The last new LSP that is no reaction of this system: a refresh, or an LSP of another system.
    [[nodiscard]] Mark last_update_beside(SystemId system) const;
    /// The last LSP of another system whose neighbors, prefixes or flags have changed.
    [[nodiscard]] Mark last_change_beside(SystemId system) const { return changes_.beside(system); }
    /// The LSPs of a system and of its pseudonodes that are not purged.
    [[nodiscard]] std::vector<const Version*> lsps_of(Level level, SystemId system) const;
    /// The router of this circuit has sent an RR, and none of its LSPs of this level since then.
    [[nodiscard]] bool holds_lsps_back(const Port& port, Level level) const;
    /// The edition that the router is assumed to follow, or else the oldest edition that explains its hellos.
    [[nodiscard]] Edition edition_of(SystemId system) const;
    /// Whether the router is known to follow this edition or a later edition.
    [[nodiscard]] bool follows(SystemId system, Edition edition) const { return edition_of(system) >= edition; }

private:
    void meet(Port& port);
    void join(Port& one, Port& other);

    Context& context_;
    std::map<Port::Key, Port> ports_;
    std::multimap<std::pair<std::size_t, wire::MacAddress>, Port*> by_address_;
    std::map<SystemId, Edition> editions_;
    std::map<LspKey, Version> database_;
    Mark last_news_;
    Mark last_refresh_;
    Latest<SystemId> changes_;
};

} // namespace gracecheck::judge::monitors::isis
