// Draws the walks of one role, and steers them towards transitions and pairs of transitions that are still unseen.
#pragma once

#include "report/report.hpp"
#include "script/walk.hpp"

namespace gracecheck::runner {

class Walker {
public:
    struct Drawn {
        script::Walk walk;
        std::vector<std::size_t> transitions;
    };

    /// The grammar and the profile must outlive the walker. The same seed gives the same walks.
    Walker(const script::Grammar& grammar, const dut::Profile& profile, std::uint32_t seed);

    [[nodiscard]] const script::Grammar& grammar() const { return *grammar_; }
    Drawn draw();
    /// Counts a walk that has been played. Only a walk that was judged adds to the coverage.
    void note(const Drawn& drawn, const report::CaseResult& result);
    [[nodiscard]] report::Exploration account() const;

private:
    /// An event in one state.
    struct Transition {
        const script::Move* move;
        std::string from;
        std::string to;
    };
    using Pair = std::pair<std::size_t, std::size_t>;

    /// Adds one event to the draft. Returns the transition, if any suits.
    std::optional<std::size_t> step(script::Draft& draft, const std::string& state, std::optional<std::size_t> last);

    const script::Grammar* grammar_;
    const dut::Profile* profile_;
    wire::Dice dice_;
    std::vector<Transition> transitions_;
    std::set<std::size_t> drawn_;
    std::set<Pair> drawn_pairs_;
    std::map<std::vector<std::string>, std::set<std::size_t>> drawn_in_; ///< By topology.
    std::set<std::size_t> seen_;
    std::set<Pair> seen_pairs_;
    std::map<std::string, std::size_t> verdicts_;
};

/// A walker for each grammar that matches a pattern and applies to the profile. With no pattern, every grammar matches.
/// Throws std::runtime_error for a pattern that matches no grammar.
std::vector<Walker> walkers_for(const std::vector<script::Grammar>& grammars, const std::vector<std::string>& patterns,
                                const dut::Profile& profile, std::uint32_t seed);

} // namespace gracecheck::runner
