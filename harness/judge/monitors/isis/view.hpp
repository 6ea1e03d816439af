// The IS-IS circuits, adjacencies and LSPs that the monitors learn from captured PDUs.
#pragma once

#include "judge/monitors/isis/form.hpp"
#include "judge/monitors/monitor.hpp"

#include <set>

/// The network as an onlooker comes to know it from IS-IS PDUs.
namespace gracecheck::judge::monitors::isis {

/// The windows of RFC 1142 and RFC 8706. Without the routers' timers they are wider than any in common use.
struct Windows {
    explicit Windows(const Assumptions& assumed);

    /// RFC 1142's default between two LSPs on a LAN.
    static constexpr Duration pacing = 33ms;

    Duration tolerance;
    Duration slack;        ///< For a remaining time, which counts whole seconds.
    Duration transmission; ///< For an LSP to go out.
    Duration reaction;     ///< From an event to the LSP that reports it.
    Duration shortest_t2;
};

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

    [[nodiscard]] bool is_lan() const { return key.lan_level.has_value(); }
    [[nodiscard]] std::vector<Level> levels() const;
    [[nodiscard]] bool has(Level level) const { return std::ranges::count(levels(), level) > 0; }
    /// Its last hello shows an adjacency to the other that is up, or on a LAN at least initializing.
    [[nodiscard]] bool keeps(const Port& other) const;
    /// The same in any state.
    [[nodiscard]] bool hears(const Port& other) const;
    [[nodiscard]] bool is_dis() const { return hello.lan && hello.lan->lan_id.system == key.system; }
    [[nodiscard]] bool is_alive(Time now) const { return now - last_hello.time <= Seconds(hello.holding_time); }

    Key key;
    // Its last hello:
    Mark last_hello;
    Hello hello;
    bool is_capable = false;    ///< It has a Restart TLV.
    Restart flags;              ///< All clear if there is none that a receiver would heed.
    bool is_odd = false;        ///< It has one that some receivers heed and others do not.
    bool is_restarting = false; ///< By its last hello that was no answer to another router.
    bool has_clashing_flags = false;
    std::size_t lan_id_changes = 0; ///< From one of its own pseudonodes to another.
    std::vector<Area> areas;
    std::optional<ThreeWay> three_way;
    std::vector<LanNeighbor> lan_neighbors;
    bool is_authenticated = false;

    /// The circuits that it has heard or that have heard it.
    std::vector<Port*> peers;
};

struct Before {
    Mark last_hello;
    std::optional<NodeId> lan_id; ///< If the router was DIS.
};

/// The newest version of an LSP.
struct Version {
    LspEntry entry;
    Mark seen;
    std::vector<NodeId> neighbors;
};

class View {
public:
    explicit View(Context& context) : context_(context) {}

    /// Returns the circuit that sent it, and what was known of that circuit's hellos until then.
    std::pair<const Port&, Before> take_hello(const Sighting& sighting);
    /// The circuit that sent an LSP or SNP, if that can be told.
    const Port* sender_of(const Sighting& sighting, Level level, std::optional<SystemId> source);
    /// Returns whether it is the newest so far.
    bool take_lsp(const Pdu& pdu, Mark mark);

    [[nodiscard]] const Version* find(const LspKey& key) const;
    /// The fragments of a node's LSP that are not purged.
    [[nodiscard]] std::vector<const Version*> fragments(Level level, NodeId node) const;
    [[nodiscard]] std::vector<Port*> ports_of(SystemId system);
    /// The last LSP that replaced another.
    [[nodiscard]] Mark last_news() const { return last_news_; }
    /// Whether the router is known to follow this edition or a later one, by what it is said to be or has sent.
    [[nodiscard]] bool follows(SystemId system, Edition edition) const;

private:
    void meet(Port& port);
    void join(Port& one, Port& other);

    Context& context_;
    std::map<Port::Key, Port> ports_;
    std::multimap<std::pair<std::size_t, wire::MacAddress>, Port*> by_address_;
    std::map<SystemId, Edition> editions_;
    std::map<LspKey, Version> database_;
    Mark last_news_;
};

} // namespace gracecheck::judge::monitors::isis
