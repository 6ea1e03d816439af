# Every build compiles these sources, so that they are linted and keep up with the headers. Only GRACECHECK_FUZZ links them.
function(fuzz_objects name)
    cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
    add_library(${name}_objects OBJECT ${ARG_SOURCES})
    target_include_directories(${name}_objects PRIVATE "${PROJECT_SOURCE_DIR}")
    target_link_libraries(${name}_objects PUBLIC ${ARG_LIBRARIES})
endfunction()

function(fuzz_program name)
    fuzz_objects(${name} ${ARGN})
    if(GRACECHECK_FUZZ)
        add_executable(${name})
        target_link_libraries(${name} PRIVATE ${name}_objects)
    endif()
endfunction()

fuzz_objects(json_mutator SOURCES json_mutator.cpp LIBRARIES input)
fuzz_program(fuzz_seeds SOURCES seeds.cpp LIBRARIES report capture input GTest::gmock)
fuzz_program(fuzz_codecs SOURCES codecs.cpp LIBRARIES dissect)
fuzz_program(fuzz_capture SOURCES capture.cpp LIBRARIES capture report lab nlohmann_json::nlohmann_json)
fuzz_program(fuzz_profile SOURCES profile.cpp LIBRARIES dut input)
fuzz_program(fuzz_baseline SOURCES baseline.cpp LIBRARIES report input)
fuzz_program(fuzz_report SOURCES report.cpp LIBRARIES report)

set(folder "${CMAKE_CURRENT_BINARY_DIR}/profile-folder")
file(WRITE "${folder}/password" "secret\n")
target_compile_definitions(fuzz_profile_objects PRIVATE PROFILE_FOLDER="${folder}")

if(GRACECHECK_FUZZ)
    # The targets that have these two files would bring along every case and speaker, and the program.
    target_sources(fuzz_seeds PRIVATE "${PROJECT_SOURCE_DIR}/tests/capture_forms.cpp")
    target_sources(fuzz_capture PRIVATE "${PROJECT_SOURCE_DIR}/testcases/catalogue.cpp")
    target_include_directories(fuzz_capture PRIVATE "${PROJECT_SOURCE_DIR}")
    gracecheck_embed(fuzz_capture gracecheck::testcases requirement_documents
                     "${PROJECT_SOURCE_DIR}/testcases/requirements/*.json")
    gracecheck_embed(fuzz_capture gracecheck::testcases table_documents
                     "${PROJECT_SOURCE_DIR}/testcases/tables/*.json")
    gracecheck_embed(fuzz_baseline gracecheck::fuzz published_baselines
                     "${PROJECT_SOURCE_DIR}/reports/*.baseline.json")

    foreach(name codecs capture profile baseline report)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    endforeach()
    foreach(name profile baseline report)
        target_link_libraries(fuzz_${name} PRIVATE json_mutator_objects)
    endforeach()
    # Its own branches say nothing about the code under test.
    target_compile_options(json_mutator_objects PRIVATE -fno-sanitize=fuzzer-no-link)
endif()
