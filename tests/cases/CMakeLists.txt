# Tests that play the cases in virtual time. They keep the processor busy, so they are optimized like the program.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS "*.cpp")
if(GRACECHECK_SANITIZE)
    set(others ${sources})
    list(FILTER others INCLUDE REGEX "_test\\.cpp$")
    list(FILTER others EXCLUDE REGEX "/passive[^/]*$")
    list(REMOVE_ITEM sources ${others})
endif()
add_executable(testcases_test ${sources})
target_link_libraries(testcases_test PRIVATE testcases runner GTest::gmock_main)
set_property(SOURCE damaged_captures_test.cpp PROPERTY COMPILE_DEFINITIONS SOURCE_PATH="${PROJECT_SOURCE_DIR}")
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

# The selftest of a slice holds only if the slice catches the fault of each requirement that the slice checks.
sanitized_slice(selftest.ospf gracecheck selftest
                ospf*/helper/new-external-lsa/broadcast-dr ospf*/helper/unknown-tlv-last/p2p
                ospf*/helper/renewal-shortens-period/p2p ospf*/malformed/overrunning-last-tlv/p2p
                ospf*/restarter/default-period/p2p)
sanitized_slice(selftest.isis gracecheck selftest
                isis/helper/database/p2p-l2 isis/helper/hmac-md5-suppression-wrong-key/p2p-l2 isis/malformed/length-7/p2p-l2
                isis/malformed/sweep/p2p-l2 isis/restarter/stale-fragment/p2p-l2 isis/starter/neighbor-restarts-too/p2p-l2)
foreach(protocol ospfv2 isis)
    sanitized_slice(passive.${protocol} testcases_test "--gtest_filter=In/Passive.EachFault*/${protocol}")
endforeach()
