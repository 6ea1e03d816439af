// Prints the progress and the results of a run on the terminal.
#pragma once

#include "report/comparison.hpp"

#include <iosfwd>

namespace gracecheck::report {

/// "45 s", "12 min" or "4 h 20 min".
std::string roughly(Duration duration);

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

    struct Progress {
        std::size_t done = 0;
        std::size_t total = 0;
        std::size_t running = 0;
        std::optional<Duration> left;
    };

    [[nodiscard]] bool is_live() const { return style_.live; }
    void set_folder(std::filesystem::path folder) { folder_ = std::move(folder); }

    void begin(const Report& report, std::size_t jobs, const Progress& progress);
    void show(const CaseResult& result);
    void progress(const Report& report, const Progress& progress);
    /// Takes the progress line away, for other output.
    void pause() { print(""); }
    void end(const Report& report);
    void end(const SideBySide& comparison);

private:
    void print(const std::string& text);
    [[nodiscard]] std::string paint(judge::Verdict verdict, const std::string& text) const;
    [[nodiscard]] std::string unsupported(const Report& report) const;
    [[nodiscard]] std::string problems(const Report& report) const;

    std::ostream& out_;
    Style style_;
    std::filesystem::path folder_;
    std::string progress_line_;
};

} // namespace gracecheck::report
