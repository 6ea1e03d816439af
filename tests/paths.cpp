#include "paths.hpp"

namespace gracecheck::tests::paths {

const char* const program = PROGRAM_PATH;
const char* const source = SOURCE_PATH;
const char* const binary = BINARY_PATH;

} // namespace gracecheck::tests::paths
