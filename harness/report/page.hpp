// Renders the HTML report: index.html and one script for each case.
#pragma once

#include "report/comparison.hpp"
#include "report/excerpt.hpp"

/// index.html. It holds the overview, and loads a script from pages/ for each case that the reader opens: a page that
/// is opened from a file may run other files, but not read them.
namespace gracecheck::report {

std::string to_html(const Report& report);
/// `folders` are those of its runs.
std::string to_html(const SideBySide& comparison, const std::vector<std::string>& folders);

/// Where the script for the case at this position lies. One with no capture has none.
std::string path_of_page(std::size_t position);
/// It has the end of the DUT's log, if `folder` has that.
std::string to_page(const Report& report, std::size_t position, const Excerpt& excerpt,
                    const std::filesystem::path& folder);

// The text of the files in page/, by name.
std::map<std::string_view, std::string_view> page_frames();
std::map<std::string_view, std::string_view> page_styles();
std::map<std::string_view, std::string_view> page_scripts();

} // namespace gracecheck::report
