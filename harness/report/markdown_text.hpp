// Puts text into Markdown so that it cannot become markup. A report may come from anybody.
#pragma once

#include <string>

namespace gracecheck::report::markdown {

/// A code span. Long text is cut.
std::string code(std::string_view text);
/// For a sentence of the catalogue's. Any other text becomes a code span.
std::string prose(const std::string& text);
/// An indented code block, with a blank line before it.
std::string block(std::string_view text);

} // namespace gracecheck::report::markdown
