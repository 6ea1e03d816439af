#include "dut/fast_clock.hpp"

#include "input/text.hpp"

#include <fmt/core.h>

#include <sstream>

// The library that preload/ builds, byte for byte.
asm(".pushsection .rodata\n"
    "gracecheck_preload_begin: .incbin \"" GRACECHECK_PRELOAD "\"\n"
    "gracecheck_preload_end:\n"
    ".popsection");
// NOLINTBEGIN(modernize-avoid-c-arrays): their size is the assembler's business.
extern "C" [[gnu::visibility("hidden")]] const char gracecheck_preload_begin[];
extern "C" [[gnu::visibility("hidden")]] const char gracecheck_preload_end[];
// NOLINTEND(modernize-avoid-c-arrays)

namespace gracecheck::dut {
namespace {

constexpr std::string_view sharing = "FAKETIME_SHARED=";
constexpr const char* own_library = "/run/gracecheck/libpreload.so";

/// The DUT's own, which suits its C library, or else a copy of this host's.
std::string library_for(Site& site)
{
    std::vector<std::string> paths;
    for (const char* folder :
         {"/usr/lib/" GRACECHECK_LIBRARY_ARCHITECTURE, "/usr/lib64", "/usr/lib", "/usr/local/lib"}) {
        paths.push_back(fmt::format("{}/faketime/libfaketimeMT.so.1", folder));
        if (site.exists(paths.back())) {
            return paths.back();
        }
    }
    for (const std::string& path : paths) {
        if (std::filesystem::exists(path)) {
            constexpr const char* copy = "/run/gracecheck/libfaketimeMT.so.1";
            site.write(copy, input::read_file(path));
            return copy;
        }
    }
    throw std::runtime_error("libfaketime is neither on this host nor in the DUT's files; on Debian, install the "
                             "package libfaketime");
}

} // namespace

FastClock::FastClock(Site& site, int speed, Duration timeout)
    : prefix_{"env", fmt::format("LD_PRELOAD={}:{}", own_library, library_for(site)),
              fmt::format("GRACECHECK_SPEED={}", speed), fmt::format("FAKETIME=+0 x{}", speed),
              "FAKETIME_DONT_FAKE_MONOTONIC=0"}
{
    site.write(own_library, {gracecheck_preload_begin, gracecheck_preload_end});
    // The first process to load the library makes the shared objects, and removes them when it exits. This one never
    // exits: it becomes the second `env`, which tells their names.
    const std::string output = output_of(site.spawn(around({"env", "env"}), std::nullopt), "env", timeout);
    std::istringstream lines(output);
    std::string complaint;
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with(sharing)) {
            prefix_.push_back(line);
            return;
        }
        if (line.starts_with("ERROR: ld.so")) {
            complaint = ": " + line;
        }
    }
    throw std::runtime_error("libfaketime does not load in the DUT's environment, or has no shared memory there" +
                             complaint);
}

Command FastClock::around(const Command& command) const
{
    Command whole = prefix_;
    whole.insert(whole.end(), command.begin(), command.end());
    // The profile means gracecheck by that, and not `env`.
    if (std::string& program = whole.at(prefix_.size()); program == "/proc/self/exe") {
        program = "/proc" / std::filesystem::read_symlink("/proc/self") / "exe";
    }
    return whole;
}

} // namespace gracecheck::dut
