// Sends a series of mutated packets to a DUT, and checks that the DUT survives and keeps serving.
#pragma once

#include "script/lab.hpp"

namespace gracecheck::testcases::sweep {

inline constexpr const char* serves_others = "gracecheck/robustness/serves-other-neighbors";

/// The least time between two mutants. A DUT's queues are not what is being tested, and a case may use no more than
/// four sequence numbers a second.
inline constexpr Duration pace = 250ms;

/// A frame that the tester has sent, and what the DUT would answer.
struct Stimulus {
    const judge::Record* sent = nullptr;
    judge::Pattern answer;
    Duration window{};
};

struct Mutant {
    Stimulus stimulus; ///< The DUT need not answer it.
    std::string description;
};

/// One protocol's part in a sweep: a fresh DUT in a converged network, with a neighbor and a witness.
class Stage {
public:
    Stage() = default;
    Stage(const Stage&) = delete;
    Stage& operator=(const Stage&) = delete;
    virtual ~Stage() = default;

    /// The neighbor sends the mutant of this seed, as soon as the DUT has to look at it.
    virtual Mutant send_mutant(std::uint32_t seed) = 0;
    /// It asks for something that only an adjacent router is given, unless it knows that it is none.
    virtual std::optional<Stimulus> send_request() = 0;
    /// It sends a valid packet of the mutants' kind, in the same way as those.
    virtual Stimulus send_control() = 0;
    /// The witness floods something new.
    virtual Stimulus flood() = 0;

    [[nodiscard]] virtual judge::Condition serves_witness() const = 0;
    /// From an event to the LSA or LSP that reports it.
    [[nodiscard]] virtual Duration reaction() const = 0;
    /// For an adjacency that the DUT has dropped to form again.
    [[nodiscard]] virtual Duration recovery() const = 0;
};

using Staging = std::function<std::unique_ptr<Stage>()>;

/// Sends the mutants that the lab's parameters ask for, and checks that the witness is served. If the DUT dies or
/// hangs, fresh ones show which mutants it takes.
void run(script::Lab& lab, std::size_t default_size, const Staging& staging);

} // namespace gracecheck::testcases::sweep
