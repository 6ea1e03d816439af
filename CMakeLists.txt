cmake_minimum_required(VERSION 3.25)
project(gracecheck VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(BUILD_TESTING "Build the tests" ON)
option(GRACECHECK_WERROR "Treat compiler warnings as errors" OFF)
option(GRACECHECK_SANITIZE "Build with sanitizers; needs Clang" OFF)
option(GRACECHECK_FUZZ "Build with sanitizers, and link the fuzzers; needs Clang" OFF)
if(GRACECHECK_FUZZ)
    set(GRACECHECK_SANITIZE ON)
endif()

# A run waits on protocol timers, so the default build favours compile time and checked containers.
if(NOT CMAKE_BUILD_TYPE)
    add_compile_options(-O1 -D_GLIBCXX_ASSERTIONS)
endif()
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                    -Wno-missing-field-initializers $<$<BOOL:${GRACECHECK_WERROR}>:-Werror>)
# GCC 12 reports members of moved variants and optionals that are never read.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
# GCC 13 and later take a returned reference for dangling whenever an argument is a temporary.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
    add_compile_options(-Wno-dangling-reference)
endif()
if(GRACECHECK_SANITIZE)
    if(NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang" OR NOT BUILD_TESTING)
        message(FATAL_ERROR "GRACECHECK_SANITIZE needs Clang and BUILD_TESTING")
    endif()
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -gline-tables-only)
    # The fuzzers need speed. The tests take longer to optimize than to run.
    add_compile_options($<IF:$<BOOL:${GRACECHECK_FUZZ}>,-fsanitize=fuzzer-no-link,-O0>)
    add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/ccache.cmake)

find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(pugixml REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_path(MUSTACHE_INCLUDE_DIR kainjow/mustache.hpp REQUIRED)
pkg_check_modules(compression REQUIRED IMPORTED_TARGET libzstd liblz4 liblzma)
pkg_check_modules(tins REQUIRED IMPORTED_TARGET libtins)
pkg_check_modules(pcap REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(netlink REQUIRED IMPORTED_TARGET libnl-route-3.0)
# Built as C++, Lua unwinds with exceptions, so destructors run when a script fails.
pkg_check_modules(lua REQUIRED IMPORTED_TARGET lua5.4-c++)
if(BUILD_TESTING)
    enable_testing()
    find_package(GTest REQUIRED)
    find_package(rapidcheck REQUIRED)
    include(GoogleTest)
endif()

include(cmake/modules.cmake)
add_subdirectory(harness)

# Cases register themselves, so nothing refers to their objects and an archive would lose them.
gracecheck_module(testcases OBJECT PUBLIC script PRIVATE input)
target_precompile_headers(testcases PRIVATE <script/case.hpp>)
gracecheck_embed(testcases gracecheck::testcases requirement_documents "testcases/requirements/*.json")
gracecheck_embed(testcases gracecheck::testcases table_documents "testcases/tables/*.json")
gracecheck_embed(testcases gracecheck::testcases suite_lists "testcases/suites/*.txt")
gracecheck_embed(testcases gracecheck::testcases starting_scenarios "testcases/examples/start.lua")

include(cmake/packaging.cmake)

if(GRACECHECK_FUZZ)
    add_subdirectory(fuzz)
elseif(GRACECHECK_SANITIZE)
    add_subdirectory(tests/cases)
elseif(BUILD_TESTING)
    add_subdirectory(tests)
    add_subdirectory(fuzz)
    add_subdirectory(bench)
endif()
