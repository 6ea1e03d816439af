# `./dev test` gives CTest this many slots for each core. A test that keeps a core busy takes them all.
set(busy_slots 16)

# Precompiled headers are named in angle brackets. A path would tie the result in ccache to one clone.
set(common_headers <algorithm> <chrono> <deque> <filesystem> <functional> <map> <memory> <optional> <set> <span> <string>
                   <variant> <vector> <fmt/format.h>)

if(BUILD_TESTING)
    # Holds the precompiled header that the tests share.
    file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/test_headers.cpp" CONTENT "")
    add_library(test_headers OBJECT "${PROJECT_BINARY_DIR}/test_headers.cpp")
    target_link_libraries(test_headers PRIVATE fmt::fmt nlohmann_json::nlohmann_json GTest::gmock)
    target_precompile_headers(test_headers PRIVATE ${common_headers} <fstream> <gmock/gmock.h> <nlohmann/json.hpp>)
    target_compile_options(test_headers PRIVATE -O0)
endif()

# gracecheck_test_code(TARGET)
# Test code takes longer to optimize than to run.
function(gracecheck_test_code target)
    target_compile_options(${target} PRIVATE -O0)
    target_precompile_headers(${target} REUSE_FROM test_headers)
endfunction()

# gracecheck_unit_tests(NAME)
# Gives CTest the tests of the program NAME_test.
function(gracecheck_unit_tests name)
    gtest_discover_tests(${name}_test TEST_PREFIX "${name}." DISCOVERY_MODE PRE_TEST
                         PROPERTIES LABELS unit PROCESSORS ${busy_slots} ENVIRONMENT "RC_PARAMS=seed=3623")
endfunction()

# gracecheck_module(NAME [OBJECT] [PUBLIC lib...] [PRIVATE lib...] [TEST lib...])
# Makes one target of the sources under the folder NAME, and one test program of its *_test.cpp files.
function(gracecheck_module name)
    cmake_parse_arguments(ARG "OBJECT" "" "PUBLIC;PRIVATE;TEST" ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${name}/*.cpp")
    set(tests ${sources})
    list(FILTER sources EXCLUDE REGEX "_test\\.cpp$")
    list(FILTER tests INCLUDE REGEX "_test\\.cpp$")

    if(ARG_OBJECT)
        add_library(${name} OBJECT ${sources})
    else()
        add_library(${name} STATIC ${sources})
    endif()
    target_include_directories(${name} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
    target_link_libraries(${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
    list(LENGTH sources count)
    if(count GREATER 8)
        target_precompile_headers(${name} PRIVATE ${common_headers})
    endif()

    if(BUILD_TESTING AND tests)
        add_executable(${name}_test ${tests})
        target_link_libraries(${name}_test PRIVATE ${name} ${ARG_TEST} GTest::gmock_main)
        gracecheck_test_code(${name}_test)
        gracecheck_unit_tests(${name})
    endif()
endfunction()

# gracecheck_embed(TARGET NAMESPACE FUNCTION GLOB)
# Compiles text files into TARGET. NAMESPACE::FUNCTION() maps each file's name, less its extension, to its text.
function(gracecheck_embed target namespace function pattern)
    file(GLOB files CONFIGURE_DEPENDS "${pattern}")
    set(entries "")
    foreach(file IN LISTS files)
        cmake_path(GET file STEM stem)
        file(READ "${file}" text)
        string(APPEND entries "{\"${stem}\", R\"embedded(${text})embedded\"},\n")
    endforeach()
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    set(source "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
    configure_file("${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in" "${source}" @ONLY)
    set_source_files_properties("${source}" PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
    target_sources(${target} PRIVATE "${source}")
endfunction()
