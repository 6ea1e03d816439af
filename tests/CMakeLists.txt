# Tests that need the cases, the built program, tshark or real daemons. The other unit tests sit beside their code.
add_subdirectory(cases)

file(GLOB support CONFIGURE_DEPENDS "*.cpp")
set(quick ${support})
set(slow ${support})
set(slow_names "/(actions|attached|broken_dut|cleanup|container|daemons|debugging|doctor|groups|install|interop|resume|self_starting|shared_profiles|speed|unruly_dut)_test\\.cpp$")
list(FILTER support EXCLUDE REGEX "_test\\.cpp$")
list(FILTER slow INCLUDE REGEX "${slow_names}")
list(REMOVE_ITEM quick ${support} ${slow})

add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC capture dut report nlohmann_json::nlohmann_json GTest::gmock_main)
gracecheck_test_code(test_support)
set_property(SOURCE paths.cpp PROPERTY COMPILE_DEFINITIONS PROGRAM_PATH="$<TARGET_FILE:gracecheck>"
             SOURCE_PATH="${PROJECT_SOURCE_DIR}" BINARY_PATH="${PROJECT_BINARY_DIR}")

function(gracecheck_test_program name)
    add_executable(${name}_test ${ARGN})
    target_link_libraries(${name}_test PRIVATE test_support PkgConfig::pcap)
    gracecheck_test_code(${name}_test)
    add_dependencies(${name}_test gracecheck)
endfunction()

# gracecheck_tests(PROGRAM FILTER PROPERTY VALUE...)
function(gracecheck_tests name filter)
    gtest_discover_tests(${name}_test TEST_PREFIX "${name}." TEST_FILTER "${filter}" DISCOVERY_MODE PRE_TEST
                         PROPERTIES TIMEOUT 2400 ${ARGN})
endfunction()

gracecheck_test_program(tools ${quick})
gracecheck_tests(tools "*" LABELS unit PROCESSORS ${busy_slots})

# Most of these wait on protocol timers. `./dev test` leaves out the labels with "long" or "baseline" in them.
gracecheck_test_program(end_to_end ${slow})

# The full runs against FRR and BIRD take turns. Side by side they fill two cores, and the tester then runs late.
set(baselines "Daemons.*GetsTheRecordedVerdicts")
gracecheck_tests(end_to_end "${baselines}" LABELS end-to-end-baseline RUN_SERIAL TRUE)

# These need the whole machine.
set(fast_clock "Speed.TheClockGoesOnAcrossARestart")
gracecheck_tests(end_to_end "${fast_clock}" LABELS end-to-end RUN_SERIAL TRUE)
set(alone "Containers.FrrGets*:Daemons.TheReferenceRouterPassesAsAProcess:Daemons.FrrFails*:Interop.Real*")
string(APPEND alone ":Cleanup.*:Packaged.*:Speed.*:UnrulyDut.ItFloods*")
gracecheck_tests(end_to_end "${alone}-${fast_clock}" LABELS end-to-end-long RUN_SERIAL TRUE)

# Tests that count gracecheck's containers take turns. The sample starts first, because it has to build an image.
set(makes_one "Containers.FrrRestartsInOne")
set(uses_one "Containers.ARunningOneIsTestedInPlace:Containers.AnImagesFilesServeAsAnotherRoot")
gracecheck_tests(end_to_end "${makes_one}" LABELS end-to-end RESOURCE_LOCK podman COST 300)
gracecheck_tests(end_to_end "${uses_one}" LABELS end-to-end COST 300)
gracecheck_tests(end_to_end "Containers.*-${alone}:${makes_one}:${uses_one}"
                 LABELS end-to-end-long RESOURCE_LOCK podman PROCESSORS ${busy_slots} COST 200)

gracecheck_tests(end_to_end "SelfStarting.*Podman*" LABELS end-to-end RESOURCE_LOCK podman COST 300)
gracecheck_tests(end_to_end "SelfStarting.*Docker*" LABELS end-to-end COST 300)

gracecheck_tests(end_to_end "-${baselines}:${alone}:Containers.*:SelfStarting.*" LABELS end-to-end COST 100)

add_test(NAME page.InChromium COMMAND node "${CMAKE_CURRENT_SOURCE_DIR}/page_test.mjs")
add_test(NAME page.ForEachReader COMMAND node "${CMAKE_CURRENT_SOURCE_DIR}/page_readers_test.mjs")
set_tests_properties(page.InChromium page.ForEachReader PROPERTIES LABELS end-to-end PROCESSORS ${busy_slots} TIMEOUT 600
                     ENVIRONMENT "GRACECHECK=$<TARGET_FILE:gracecheck>")
