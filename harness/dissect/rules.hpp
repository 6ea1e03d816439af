// The rules that choose which fields of a frame to highlight for a check.
#pragma once

#include "wire/frame.hpp"

namespace gracecheck::dissect {

/// Which fields a kind of wording is about. The wording tells more than the requirement, most of which are checked in
/// several ways.
struct Rule {
    /// A pattern for "expected => observed", less the times. A router that a monitor names first reads "it".
    std::string_view wording;
    /// A selector that also tests whether the frame says what the check claims. {0} to {3} are what each % stood for.
    ///
    ///     {sender}   the Router ID in the packet
    ///     {own}      the condition that an LSA is the sender's own
    ///     {grace}    the sender's grace-LSA, unless it is flushed
    ///     {lsp}      an LSP of the router that the check names
    ///     {version}  the condition that an LSP has the sequence number that was observed
    ///     {wished}   the conditions that a hello has the flags that were expected
    ///     {flags}    the names of those flags, or of the ones among them that are wrong
    std::string_view fields;
};

/// The first that matches decides.
std::span<const Rule> rules_for(wire::Protocol protocol);

} // namespace gracecheck::dissect
