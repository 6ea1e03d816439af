// Selects fields of a dissected frame by name and value.
#pragma once

#include "dissect/dissect.hpp"
#include "dissect/words.hpp"

/// Patterns for texts and for fields.
namespace gracecheck::dissect {

/// In the pattern, * and % stand for any text, as short as will do. Gives what each % stood for.
std::optional<Words> match(std::string_view pattern, std::string_view text);

/// The fields that a selector describes. Names and values in it are patterns.
///
///     A,B          a field named A or B, at any depth
///     A=v          with the value v
///     A[B=v][!C]   that holds such a B, at any depth, and no C
///     A > B        a B within an A
///     A | B        the As, or if there are none the Bs
std::vector<Path> select(const std::vector<Field>& fields, std::string_view selector);

} // namespace gracecheck::dissect
