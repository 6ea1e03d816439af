// Combines the results of a case that `--repeat` runs several times.
#pragma once

#include "report/report.hpp"

namespace gracecheck::runner {

/// Keeps the worst result of the rounds of a case, with its evidence, and counts how each round ended.
class Repetition {
public:
    Repetition(std::filesystem::path folder, std::size_t rounds) : folder_(std::move(folder)), rounds_(rounds) {}

    [[nodiscard]] std::size_t rounds() const { return rounds_; }
    /// What stands in for the report's folder in this round, so that rounds can run side by side.
    [[nodiscard]] std::filesystem::path folder_of(std::size_t round) const;
    /// Takes a round's result, which has been held against any baseline. Returns the case's once all rounds are in.
    std::optional<report::CaseResult> add(std::size_t round, report::CaseResult result);
    /// Removes what the rounds of unfinished cases have left.
    void clear() const;

private:
    struct Tally {
        report::CaseResult worst;
        std::size_t worst_round = 0;
        std::vector<report::Repeat> repeats;
        std::size_t done = 0;
    };

    std::filesystem::path folder_;
    std::size_t rounds_;
    std::map<std::string, Tally> tallies_; ///< By case.
};

} // namespace gracecheck::runner
