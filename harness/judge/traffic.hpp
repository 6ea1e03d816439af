// Measures the loss of probe traffic, and checks where the DUT forwards that traffic.
#pragma once

#include "judge/query.hpp"

/// What the forwarding probe reveals.
namespace gracecheck::judge {

/// The fate of the packets that one flow sent in a window.
struct Traffic {
    std::size_t sent = 0;
    std::size_t lost = 0;
    /// From the first packet of the longest run of lost ones to the next packet.
    Duration longest_gap{};
    std::map<wire::LinkId, std::size_t> delivered;

    [[nodiscard]] std::string str(const Trace& trace) const;
};

Traffic measure(const Flow& flow, Window window, bool skips_intended_loss = false);
Loss loss_in(const Flow& flow, Window window, const Trace& trace);
/// One for each flow. The packets that may still have been on their way when it ended are left out.
std::vector<Loss> losses(const Trace& trace);

// `flows` are positions in the trace. A flow that sent nothing in the window makes the finding undecided.

/// Every packet that the flows sent in the window comes out of the DUT on this link.
Finding forwards(const Scope& scope, const std::vector<std::size_t>& flows, wire::LinkId link);
/// None of them does.
Finding never_forwards(const Scope& scope, const std::vector<std::size_t>& flows, wire::LinkId link);

/// Every packet comes out on one of these links.
Finding forwards_on_any(const Scope& scope, const std::vector<std::size_t>& flows,
                        const std::vector<wire::LinkId>& links);
/// The same, and each of the links carries at least one flow from the beginning of the window to its end.
Finding shares(const Scope& scope, const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links);

} // namespace gracecheck::judge
