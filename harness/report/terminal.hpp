// Prints the progress and the results of a run on the terminal.
#pragma once

#include "report/comparison.hpp"

#include <iosfwd>

namespace gracecheck::report {

/// Shows a run as it goes.
class Terminal {
public:
    struct Style {
        bool live = false; ///< Keep a progress line at the bottom, which needs a terminal.
        bool colour = false;

        /// What suits standard output, given TERM and NO_COLOR.
        static Style detect();
    };

    /// `folder` is the report's, as the user named it.
    Terminal(std::ostream& out, Style style, std::filesystem::path folder)
        : out_(out), style_(style), folder_(std::move(folder))
    {
    }

    void begin(const Report& report, std::size_t jobs);
    void show(const CaseResult& result);
    void progress(const Report& report, std::size_t running);
    /// Takes the progress line away, for other output.
    void pause() { print(""); }
    void end(const Report& report);
    void end(const SideBySide& comparison);

private:
    void print(const std::string& text);
    [[nodiscard]] std::string paint(judge::Verdict verdict, const std::string& text) const;
    [[nodiscard]] std::string findings(const Report& report) const;

    std::ostream& out_;
    Style style_;
    std::filesystem::path folder_;
    std::string progress_line_;
};

} // namespace gracecheck::report
