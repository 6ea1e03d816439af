// What a check found, as data: the router, the LSA or LSP, the field, its values, and the kind of outcome.
#pragma once

#include "wire/frame.hpp"
#include "wire/time.hpp"

namespace gracecheck::judge {

/// The names are in judge/field_id.hpp. Zero means no field.
enum class FieldId : std::uint8_t;

/// The way in which a check was violated.
enum class Deviation : std::uint8_t {
    none, ///< The check held, or is undecided.
    wrong_field,
    unexpected_packet,
    missing_packet,
    late_packet,
    early_packet,
    lost_traffic,
    unexpected_traffic,
    crash,
    hang,
};

/// The types of packet that a subject can be about.
enum class PacketType : std::uint8_t { any, hello, description, request, update, acknowledgment, lsp, csnp, psnp, bfd };

struct LspKey {
    wire::isis::Level level{};
    wire::isis::LspId id;

    bool operator==(const LspKey&) const = default;
};

/// An LSA or an LSP. With a sequence number it is one instance.
struct Advertisement {
    std::variant<std::monostate, wire::ospf::LsaKey, LspKey> key;
    std::optional<std::uint32_t> sequence;

    explicit operator bool() const { return key.index() != 0; }
    /// "router-LSA of 198.18.0.1 (sequence number 0x80000005)"
    [[nodiscard]] std::string str() const;
    bool operator==(const Advertisement&) const = default;
};

/// The value of a field, or an entry of a list, as a report shows it.
struct Value {
    Value(std::string shown);
    Value(const char* shown);
    /// The state of a flag: "set" or "clear".
    Value(bool is_set);
    /// "60 s"
    Value(Duration time);
    Value(const wire::IpAddress& address);
    Value(const wire::IpPrefix& prefix);
    template <class Rep, class Period>
    Value(std::chrono::duration<Rep, Period> time) : Value(std::chrono::duration_cast<Duration>(time))
    {
    }
    template <std::integral Number>
    Value(Number number) : Value(std::to_string(number))
    {
    }
    /// An address or an ID.
    template <class Named>
        requires requires(const Named& named) { named.str(); }
    Value(const Named& named) : Value(named.str())
    {
    }

    /// The sequence number of an LSA or LSP: "0x80000005".
    static Value sequence(std::uint32_t number);
    /// A neighbor or a prefix of an LSP, in a TLV with narrow metrics.
    static Value narrow(const Value& entry);
    /// A neighbor or a prefix of an LSP, in one topology (RFC 5120). The standard topology is not named.
    static Value in_topology(const Value& entry, std::uint16_t topology);
    /// A link of a router-LSA. `interface` tells parallel links apart: it is the Link Data or an Interface ID.
    static Value link(wire::ospf::LinkType type, wire::Ipv4Address to, std::optional<std::uint32_t> interface = {});

    std::string text;
};

/// The sentence of a check's result and its highlight in the report are both made from this.
///
///     about(lsa.header).lists(FieldId::links, Value::link(type, neighbor), false)
///     about(PacketType::hello).has(FieldId::lan_id, seen).expecting(wanted)
///     missing("a grace-LSA on eth1")
struct Subject {
    /// What the subject states about the field.
    enum class Fact : std::uint8_t {
        none,
        sent,       ///< The router sent the packet, LSA or LSP.
        not_sent,   ///< The router did not send `entry`.
        value,      ///< The field has the value `observed`.
        present,    ///< The optional field is there.
        absent,     ///< The field is not there.
        listed,     ///< The list has `entry`.
        not_listed, ///< The list lacks `entry`.
        withdrawn,  ///< The LSA is flushed, or the LSP is purged.
        malformed,  ///< The LSA or TLV does not decode. `observed` says why.
        traffic,    ///< `observed` says what became of the probes to `entry`.
        stopped,    ///< The router crashed or hung. `observed` says how.
    };

    Subject();
    Subject(const Subject& other);
    Subject(Subject&& other) noexcept;
    Subject& operator=(const Subject& other);
    Subject& operator=(Subject&& other) noexcept;
    ~Subject();

    // Each of these states the fact.
    [[nodiscard]] Subject has(FieldId id, Value value) &&;
    [[nodiscard]] Subject contains(FieldId id, bool is_there) &&;
    [[nodiscard]] Subject lists(FieldId id, Value item, bool is_listed) &&;
    [[nodiscard]] Subject is_withdrawn() &&;
    [[nodiscard]] Subject is_malformed(std::string why, FieldId id = {}) &&;
    /// `id` is the field that the report highlights. By default that is the LSA, the LSP or the packet type.
    [[nodiscard]] Subject was_sent(FieldId id = {}) &&;

    // Each of these adds to the fact.
    /// Flags, lists and optional fields need no expected value, because it is the opposite of a wrong one.
    [[nodiscard]] Subject expecting(Value value) &&;
    /// The value before the change, and the frame that showed it.
    [[nodiscard]] Subject previously(Value value, std::size_t in_frame = 0) &&;
    /// The packet that names the LSA or LSP, if that is not an update or the LSP itself.
    [[nodiscard]] Subject in(PacketType type) &&;
    /// The frame that shows the fact. A query fills this in.
    [[nodiscard]] Subject at(std::size_t frame_number) &&;
    /// The field had to change, and the frame is the last that was seen.
    [[nodiscard]] Subject still() &&;
    /// Overrides the kind of outcome that follows from the fact.
    [[nodiscard]] Subject as(Deviation kind) &&;
    /// Ends the sentence with its circumstances: "3.2 s after the grace-LSA".
    [[nodiscard]] Subject when(std::string circumstances) &&;

    explicit operator bool() const { return fact != Fact::none; }
    /// Fills in the kind of outcome and the expected value, once the check's outcome is known.
    void conclude(bool is_violated);
    /// "the hello does not list 198.18.0.2"
    [[nodiscard]] std::string sentence() const;

    Deviation deviation = Deviation::none;
    Fact fact = Fact::none;
    PacketType packet = PacketType::any;
    FieldId field{};
    bool is_unchanged = false;
    /// Any value but `expected` is right.
    bool expects_another = false;
    std::size_t frame = 0;
    std::size_t previous_frame = 0;
    Advertisement advertisement;
    std::string router; ///< Its Router ID or system ID. The sentence says "the DUT" while this is empty.
    std::string entry;
    std::string expected;
    std::string observed;
    std::string previous;
    std::string context;
};

Subject about(PacketType type);
/// By the type of the packet in the frame.
Subject about(const wire::Frame& frame);
Subject about(const wire::ospf::LsaKey& key);
Subject about(const wire::ospf::LsaHeader& header);
Subject about(wire::isis::Level level, wire::isis::LspId id, std::optional<std::uint32_t> sequence = {});
Subject about(const wire::isis::Lsp& lsp);
/// A packet did not come. `what` is a noun phrase: "a grace-LSA on eth1".
Subject missing(std::string what);
/// What became of the probes to a destination: "100 sent, 7 lost".
Subject probes(std::string destination, std::string fate);
/// The router crashed or hung. `how` is a clause.
Subject stopped(Deviation kind, std::string how);

} // namespace gracecheck::judge
