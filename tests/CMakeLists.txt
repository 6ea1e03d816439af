# Tests that need the built program, tshark or real daemons. The unit tests sit beside their code.
file(GLOB support CONFIGURE_DEPENDS "*.cpp")
set(quick ${support})
set(slow ${support})
set(quick_names "/(baseline|cli|profiles|reference|shared_captures|tshark)_test\\.cpp$")
list(FILTER support EXCLUDE REGEX "_test\\.cpp$")
list(FILTER quick INCLUDE REGEX "${quick_names}")
list(REMOVE_ITEM slow ${support} ${quick})

add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC dut report nlohmann_json::nlohmann_json GTest::gmock_main)
target_compile_definitions(test_support PUBLIC GRACECHECK_PROGRAM="$<TARGET_FILE:gracecheck>"
                                               GRACECHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               GRACECHECK_BINARY_DIR="${PROJECT_BINARY_DIR}")

function(gracecheck_test name label)
    add_executable(${name}_test ${ARGN})
    target_link_libraries(${name}_test PRIVATE test_support PkgConfig::pcap)
    add_dependencies(${name}_test gracecheck)
    gtest_discover_tests(${name}_test TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST
                         PROPERTIES LABELS ${label} TIMEOUT 1500)
endfunction()

gracecheck_test(tools unit ${quick})
gracecheck_test(end_to_end end-to-end ${slow})
