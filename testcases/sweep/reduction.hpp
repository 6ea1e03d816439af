// Shrinks a series of mutated packets to the shortest part that still brings the DUT down.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

namespace gracecheck::testcases::sweep {

/// The mutants of consecutive seeds, as `--seed` and `--size` name them.
struct Series {
    std::uint32_t seed = 0;
    std::size_t size = 0;

    /// The seeds wrap around.
    [[nodiscard]] std::uint32_t at(std::size_t position) const { return seed + static_cast<std::uint32_t>(position); }
    bool operator==(const Series&) const = default;
};

/// Searches a series that brought a DUT down, and is not empty, for the shortest part that does the same to a fresh
/// one. `kills` is asked about no part twice. The result is one of which it said so, and without any there is none.
std::optional<Series> reduce(Series whole, const std::function<bool(Series)>& kills);

} // namespace gracecheck::testcases::sweep
