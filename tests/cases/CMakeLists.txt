# Tests that play the cases in virtual time. They keep the processor busy, so they are optimized like the program.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "*.cpp")
add_executable(testcases_test ${sources})
target_link_libraries(testcases_test PRIVATE testcases reference capture report GTest::gmock_main)
target_precompile_headers(testcases_test PRIVATE ${common_headers} <gmock/gmock.h> <script/case.hpp>)
set_target_properties(testcases_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
gracecheck_unit_tests(testcases)
