# Tests that play the cases in virtual time. They keep the processor busy, so they are optimized like the program.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "*.cpp")
if(GRACECHECK_SANITIZE)
    set(others ${sources})
    list(FILTER others INCLUDE REGEX "_test\\.cpp$")
    list(FILTER others EXCLUDE REGEX "/passive[^/]*$")
    list(REMOVE_ITEM sources ${others})
endif()
add_executable(testcases_test ${sources})
target_link_libraries(testcases_test PRIVATE testcases reference capture report GTest::gmock_main)
target_precompile_headers(testcases_test PRIVATE ${common_headers} <gmock/gmock.h> <script/case.hpp>)
set_target_properties(testcases_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

if(NOT GRACECHECK_SANITIZE)
    gracecheck_unit_tests(testcases)
    return()
endif()

# A case takes many times as long with the sanitizers, so they get a slice of the selftest and of the passive tests.
function(sanitized_slice name)
    add_test(NAME ${name} COMMAND ${ARGN})
    set_tests_properties(${name} PROPERTIES PROCESSORS ${busy_slots} COST 100 FAIL_REGULAR_EXPRESSION "Running 0 tests")
endfunction()

sanitized_slice(selftest.ospfv2 gracecheck selftest
                ospfv2/helper/planned-restart/broadcast-dr ospfv2/restarter/restart/p2p ospfv2/malformed/overrunning-last-tlv/p2p)
sanitized_slice(selftest.ospfv3 gracecheck selftest
                ospfv3/helper/planned-restart/p2p ospfv3/helper/new-external-lsa/p2p ospfv3/restarter/traffic/p2p)
sanitized_slice(selftest.isis gracecheck selftest
                isis/helper/restart/p2p-l2 isis/restarter/restart/p2p-l2 isis/starter/start/p2p-l2)
foreach(protocol ospfv2 isis)
    sanitized_slice(passive.${protocol} testcases_test "--gtest_filter=In/Passive.EachFault*/${protocol}")
endforeach()
