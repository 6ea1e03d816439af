// Keeps the checks and observations that a script has made.
#pragma once

#include "judge/verdict.hpp"
#include "script/journal.hpp"

#include <functional>
#include <map>

namespace gracecheck::script {

/// Each result also gets an entry in the journal, which keeps the result's place among the steps.
class ResultStore {
public:
    explicit ResultStore(Journal& journal) : journal_(journal) {}

    void add(judge::Check check)
    {
        const judge::Check& added = (is_closing ? closing_checks_ : checks_).emplace_back(std::move(check));
        if (!is_closing) {
            journal_.push_back({Entry::Kind::check});
        }
        if (is_broken(added) && on_violation) {
            on_violation(added);
        }
    }

    void add(judge::Observation observation)
    {
        (is_closing ? closing_observations_ : observations_).push_back(std::move(observation));
        if (!is_closing) {
            journal_.push_back({Entry::Kind::observation});
        }
    }

    [[nodiscard]] const std::vector<judge::Check>& checks() const { return checks_; }
    [[nodiscard]] const std::vector<judge::Observation>& observations() const { return observations_; }

    [[nodiscard]] const std::vector<judge::Check>& closing_checks() const { return closing_checks_; }
    [[nodiscard]] const std::vector<judge::Observation>& closing_observations() const { return closing_observations_; }

    /// An epilogue is running. Its results are the same in every case, and so not in the journal.
    bool is_closing = false;
    /// Is called with each check that fails or warns, and may throw to end the case.
    std::function<void(const judge::Check&)> on_violation;
    std::map<std::string, double> measurements;

private:
    Journal& journal_;
    std::vector<judge::Check> checks_;
    std::vector<judge::Check> closing_checks_;
    std::vector<judge::Observation> observations_;
    std::vector<judge::Observation> closing_observations_;
};

} // namespace gracecheck::script
