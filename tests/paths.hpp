// Where the tests find the program, the sources and the build folder.
#pragma once

namespace gracecheck::tests::paths {

// Only paths.cpp is compiled with the values, so that clones in different folders share every other object in ccache.
extern const char* const program;
extern const char* const source;
extern const char* const binary;

} // namespace gracecheck::tests::paths

#define GRACECHECK_PROGRAM ::gracecheck::tests::paths::program
#define GRACECHECK_SOURCE_DIR ::gracecheck::tests::paths::source
#define GRACECHECK_BINARY_DIR ::gracecheck::tests::paths::binary
