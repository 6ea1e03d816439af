# Tests that need the built program, tshark or real daemons. The unit tests sit beside their code.
add_library(test_support STATIC support.cpp)
target_link_libraries(test_support PUBLIC lab report nlohmann_json::nlohmann_json GTest::gmock_main)
target_compile_definitions(test_support PUBLIC GRACECHECK_PROGRAM="$<TARGET_FILE:gracecheck>"
                                               GRACECHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

function(gracecheck_test name label)
    add_executable(${name}_test ${ARGN})
    target_link_libraries(${name}_test PRIVATE test_support PkgConfig::pcap)
    add_dependencies(${name}_test gracecheck)
    gtest_discover_tests(${name}_test TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST
                         PROPERTIES LABELS ${label} TIMEOUT 1500)
endfunction()

gracecheck_test(tools unit cli_test.cpp reference_test.cpp shared_captures_test.cpp tshark_test.cpp)
gracecheck_test(end_to_end end-to-end broken_dut_test.cpp cleanup_test.cpp daemons_test.cpp)
