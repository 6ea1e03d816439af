// How a script checks one requirement in one time window.
#pragma once

#include "judge/query.hpp"

namespace gracecheck::script {

class EventLoop;
class ResultStore;

/// One check of one requirement: `lab.check(id, stimulus).within(2s).dut_sends(pattern)`.
/// The last call waits until the trace decides the check, records the result, and returns whether the check passed.
class [[nodiscard]] Check {
public:
    Check(EventLoop& loop, ResultStore& results, const judge::Requirement& requirement, const judge::Record& stimulus);

    // The window begins at the stimulus unless `from` moves the beginning.
    Check from(Time begin) const;
    Check until(Time end) const;
    Check within(Duration length) const { return until(scope_.window.begin + length); }

    // NOLINTBEGIN(modernize-use-nodiscard): nothing depends on the result of a case's last check.
    bool dut_sends(const judge::Pattern& pattern) const;
    bool dut_never_sends(const judge::Pattern& pattern) const;
    bool keeps(const judge::Condition& condition) const;
    bool reaches(const judge::Condition& condition) const;
    bool forwards(const std::vector<std::size_t>& flows, wire::LinkId link) const;
    bool never_forwards(const std::vector<std::size_t>& flows, wire::LinkId link) const;
    bool forwards_on_any(const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links) const;
    /// No packet of the flows is lost, and each of the links carries some of the flows throughout.
    bool shares(const std::vector<std::size_t>& flows, const std::vector<wire::LinkId>& links) const;
    /// Judges a field of a frame that has already arrived. This check needs no window.
    bool finds(const judge::Record& record, std::string expected, const judge::Reading& reading) const;
    /// Records that this run cannot decide the requirement. `why` is a clause. Returns false.
    bool is_undecided(std::string expected, const std::string& why) const;
    // NOLINTEND(modernize-use-nodiscard)

private:
    [[nodiscard]] bool record(judge::Finding finding, std::optional<judge::Span> window) const;
    [[nodiscard]] bool decide(const std::function<judge::Finding()>& query) const;

    EventLoop* loop_;
    ResultStore* results_;
    const judge::Requirement* requirement_;
    judge::Scope scope_;
};

} // namespace gracecheck::script
