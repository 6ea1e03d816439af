// What all the LSPs of one router say together, and how that differs from an earlier time.
#pragma once

#include "judge/monitors/isis/view.hpp"

namespace gracecheck::judge::monitors::isis {

/// The neighbors, prefixes, metrics and ATT bit of a router and its pseudonodes, whichever fragment has them.
class Contents {
public:
    Contents() = default;
    Contents(const View& view, SystemId system);

    struct Difference {
        Subject subject;
        Mark before;
        Mark after;
        bool is_derived = false; ///< The router takes this entry from the LSPs of the other level.
        bool may_move = false;   ///< The node has several fragments, between which the entry may be moving.
        Level level = Level::one;
    };

    /// What is missing, new or changed since `before`, at the levels at which both have LSP number zero.
    [[nodiscard]] std::vector<Difference> differences_from(const Contents& before, const View& view) const;
    [[nodiscard]] bool is_known() const { return !zeroth_.empty(); }
    /// LSP number zero of a level, if it has the overload bit.
    [[nodiscard]] std::optional<std::pair<Subject, Mark>> overload() const;
    [[nodiscard]] std::size_t size() const { return entries_.size(); }

private:
    struct Key {
        Level level{};
        NodeId node;
        FieldId list{};
        std::string entry;

        auto operator<=>(const Key&) const = default;
    };

    struct Source {
        LspEntry lsp;
        Mark seen;
        std::uint32_t metric = 0; ///< For LSP number zero itself, the flags.
        bool is_from_level_2 = false;
    };

    void add(Level level, const Version& version);
    [[nodiscard]] bool is_derived(const Key& key, const Source& source) const;
    [[nodiscard]] static Difference absence(const Key& key, const Source& old, const View& view);

    std::map<Key, Source> entries_;
    std::map<Level, Source> zeroth_;
};

} // namespace gracecheck::judge::monitors::isis
