# Tests that need the built program, tshark or real daemons. The unit tests sit beside their code.
file(GLOB support CONFIGURE_DEPENDS "*.cpp")
set(quick ${support})
set(slow ${support})
set(quick_names "/(analyze|baseline|cli|plan|profiles|reference|report|shared_captures|tshark)_test\\.cpp$")
list(FILTER support EXCLUDE REGEX "_test\\.cpp$")
list(FILTER quick INCLUDE REGEX "${quick_names}")
list(REMOVE_ITEM slow ${support} ${quick})

add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC capture dut report nlohmann_json::nlohmann_json GTest::gmock_main)
target_compile_definitions(test_support PUBLIC GRACECHECK_PROGRAM="$<TARGET_FILE:gracecheck>"
                                               GRACECHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               GRACECHECK_BINARY_DIR="${PROJECT_BINARY_DIR}")

function(gracecheck_test_program name)
    add_executable(${name}_test ${ARGN})
    target_link_libraries(${name}_test PRIVATE test_support PkgConfig::pcap)
    add_dependencies(${name}_test gracecheck)
endfunction()

# gracecheck_tests(PROGRAM FILTER PROPERTY VALUE...)
function(gracecheck_tests name filter)
    gtest_discover_tests(${name}_test TEST_PREFIX "${name}." TEST_FILTER "${filter}" DISCOVERY_MODE PRE_TEST
                         PROPERTIES TIMEOUT 2400 ${ARGN})
endfunction()

gracecheck_test_program(tools ${quick})
gracecheck_tests(tools "*" LABELS unit PROCESSORS ${busy_slots})

# Most of these wait on protocol timers. Some need the whole machine, and those with containers count them.
gracecheck_test_program(end_to_end ${slow})
set(alone "Containers.FrrGets*:Daemons.*:Interop.Real*:Cleanup.*:Packaged.*:Speed.*:UnrulyDut.ItFloods*")
gracecheck_tests(end_to_end "${alone}" LABELS end-to-end RUN_SERIAL TRUE)
gracecheck_tests(end_to_end "Containers.*-${alone}" LABELS end-to-end RESOURCE_LOCK podman PROCESSORS ${busy_slots} COST 200)
gracecheck_tests(end_to_end "-${alone}:Containers.*" LABELS end-to-end COST 100)

add_test(NAME page.InChromium COMMAND node "${CMAKE_CURRENT_SOURCE_DIR}/page_test.mjs")
set_tests_properties(page.InChromium PROPERTIES LABELS end-to-end PROCESSORS ${busy_slots} TIMEOUT 600
                                                ENVIRONMENT "GRACECHECK=$<TARGET_FILE:gracecheck>")
