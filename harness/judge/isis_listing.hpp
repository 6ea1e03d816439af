// What a router's LSPs list, and which LSP shows that.
#pragma once

#include "judge/field_id.hpp"
#include "judge/query.hpp"

namespace gracecheck::judge::isis {

/// Follows one neighbor or prefix through the fragments of an LSP, any of which may list it.
class Listing {
public:
    Listing(FieldId list, Value entry) : list_(list), entry_(std::move(entry)) {}

    /// Takes in one fragment. The reading holds while any fragment lists the entry.
    Reading read(const wire::isis::Lsp& fragment, std::size_t frame, bool has_entry);

private:
    struct Sighting {
        std::uint32_t sequence = 0;
        std::size_t frame = 0;
    };

    FieldId list_;
    Value entry_;
    std::map<wire::isis::LspId, Sighting> fragments_; ///< The fragments that list the entry.
};

/// The router did not send this LSP. `what` precedes the LSP's name: "a purge of ".
Subject missing_lsp(wire::isis::Level level, wire::isis::LspId id, const std::string& what = {});

} // namespace gracecheck::judge::isis
