# What `./dev bench` needs beside the program. An ordinary build leaves them out.
find_package(benchmark QUIET)
if(benchmark_FOUND)
    add_executable(bench_codecs EXCLUDE_FROM_ALL codecs.cpp)
    target_link_libraries(bench_codecs PRIVATE capture benchmark::benchmark)
endif()
add_executable(bench_large_capture EXCLUDE_FROM_ALL large_capture.cpp)
target_link_libraries(bench_large_capture PRIVATE capture PkgConfig::pcap)
