// The libFuzzer entry points, and the helpers that all fuzz targets share.
#pragma once

#include "wire/bytes.hpp"

#include <cstdio>
#include <cstdlib>
#include <map>
#include <string_view>

// NOLINTBEGIN(readability-identifier-naming): libFuzzer names them.
extern "C" {
int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);
std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size, unsigned seed);
std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t max_size);
}
// NOLINTEND(readability-identifier-naming)

/// A target catches only what a function documents, so any other exception ends the process and is a finding.
namespace gracecheck::fuzz {

/// The text of each baseline in reports/, by name.
std::map<std::string_view, std::string_view> published_baselines();

inline std::string_view as_text(wire::ByteView bytes)
{
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// It does not throw, since a target's own handlers would hide that.
inline void require(bool holds, const char* property)
{
    if (!holds) {
        static_cast<void>(std::fputs("This does not hold: ", stderr));
        static_cast<void>(std::fputs(property, stderr));
        static_cast<void>(std::fputs("\n", stderr));
        std::abort();
    }
}

} // namespace gracecheck::fuzz
