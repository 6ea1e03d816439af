#include "runner/walker.hpp"

#include "reference/simulation.hpp"
#include "runner/selection.hpp"

#include <numeric>

namespace gracecheck::runner {
namespace {

constexpr std::size_t fewest_moves = 2;
constexpr std::size_t most_moves = 8;
// How much more likely a transition is if it has never been drawn, or has never followed the last transition.
constexpr std::size_t lure_of_transition = 16;
constexpr std::size_t lure_of_pair = 3;
/// The same for a transition that has never been drawn in this topology.
constexpr std::size_t lure_of_topology = 3;

} // namespace

Walker::Walker(const script::Grammar& grammar, const dut::Profile& profile, std::uint32_t seed)
    : grammar_(&grammar), profile_(&profile), dice_(reference::seed_for(grammar.name(), seed))
{
    // Only the states that this DUT can reach count.
    std::vector<std::string> reached{grammar.states.front()};
    for (std::size_t i = 0; i < reached.size(); ++i) {
        const std::string state = reached[i];
        for (const script::Move& move : grammar.moves) {
            if ((move.applies && !move.applies(profile.protocols.at(grammar.protocol))) ||
                (!move.from.empty() && std::ranges::count(move.from, state) == 0)) {
                continue;
            }
            const std::string& to =
                transitions_.emplace_back(Transition{&move, state, move.to.empty() ? state : move.to}).to;
            if (std::ranges::count(reached, to) == 0) {
                reached.push_back(to);
            }
        }
    }
}

Walker::Drawn Walker::draw()
{
    script::Draft draft(*profile_, grammar_->protocol, static_cast<std::uint32_t>(dice_.below(UINT32_MAX)));
    draft.walk.role = grammar_->role;
    grammar_->set_up(draft);
    Drawn drawn;
    std::string state = grammar_->states.front();
    for (std::size_t left = dice_.between(fewest_moves, most_moves); left > 0; --left) {
        const std::optional<std::size_t> taken =
            step(draft, state, drawn.transitions.empty() ? std::nullopt : std::optional(drawn.transitions.back()));
        if (!taken) {
            break;
        }
        drawn.transitions.push_back(*taken);
        state = transitions_[*taken].to;
    }
    drawn.walk = std::move(draft.walk);
    return drawn;
}

std::optional<std::size_t> Walker::step(script::Draft& draft, const std::string& state, std::optional<std::size_t> last)
{
    std::vector<std::size_t> weights(transitions_.size());
    std::set<std::size_t>& here = drawn_in_[draft.walk.topology];
    for (std::size_t i = 0; i < transitions_.size(); ++i) {
        if (transitions_[i].from == state) {
            weights[i] = transitions_[i].move->weight * (drawn_.contains(i) ? 1 : lure_of_transition) *
                         (last && !drawn_pairs_.contains({*last, i}) ? lure_of_pair : 1) *
                         (here.contains(i) ? 1 : lure_of_topology);
        }
    }
    while (const std::size_t total = std::accumulate(weights.begin(), weights.end(), std::size_t{0})) {
        std::size_t chosen = 0;
        for (std::size_t point = dice_.below(total); point >= weights[chosen]; ++chosen) {
            point -= weights[chosen];
        }
        if (transitions_[chosen].move->make(draft)) {
            drawn_.insert(chosen);
            here.insert(chosen);
            if (last) {
                drawn_pairs_.insert({*last, chosen});
            }
            return chosen;
        }
        weights[chosen] = 0;
    }
    return std::nullopt;
}

void Walker::note(const Drawn& drawn, const report::CaseResult& result)
{
    ++verdicts_[std::string(name_of(result.judgement.verdict))];
    for (std::size_t i = 0; i < drawn.transitions.size() && result.is_judged(); ++i) {
        seen_.insert(drawn.transitions[i]);
        if (i > 0) {
            seen_pairs_.insert({drawn.transitions[i - 1], drawn.transitions[i]});
        }
    }
}

report::Exploration Walker::account() const
{
    std::size_t pairs = 0;
    for (const Transition& first : transitions_) {
        pairs += std::ranges::count(transitions_, first.to, &Transition::from);
    }
    return {grammar_->name(), verdicts_, seen_.size(), transitions_.size(), seen_pairs_.size(), pairs};
}

std::vector<Walker> walkers_for(const std::vector<script::Grammar>& grammars, const std::vector<std::string>& patterns,
                                const dut::Profile& profile, std::uint32_t seed)
{
    std::vector<std::string> names(grammars.size());
    std::ranges::transform(grammars, names.begin(), &script::Grammar::name);
    std::vector<Walker> walkers;
    for (const std::size_t position : select(std::vector<std::string_view>(names.begin(), names.end()), patterns, {})) {
        const script::Grammar& grammar = grammars[position];
        if (profile.protocols.contains(grammar.protocol) && grammar.applies(profile.protocols.at(grammar.protocol))) {
            walkers.emplace_back(grammar, profile, seed);
        }
    }
    return walkers;
}

} // namespace gracecheck::runner
