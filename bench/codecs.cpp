// bench_codecs [BENCHMARK-OPTIONS] CAPTURE: decodes and encodes every frame of a capture.
#include "capture/file.hpp"
#include "wire/frame.hpp"

#include <benchmark/benchmark.h>

#include <iostream>

namespace gracecheck::bench {
namespace {

std::vector<wire::Bytes>& packets()
{
    static std::vector<wire::Bytes> all;
    return all;
}

void decode(benchmark::State& state)
{
    while (state.KeepRunningBatch(std::ssize(packets()))) {
        for (const wire::Bytes& bytes : packets()) {
            benchmark::DoNotOptimize(wire::decode_frame(bytes));
        }
    }
}
BENCHMARK(decode);

void encode(benchmark::State& state)
{
    std::vector<wire::Frame> frames(packets().size());
    std::ranges::transform(packets(), frames.begin(), [](const auto& bytes) { return wire::decode_frame(bytes); });
    while (state.KeepRunningBatch(std::ssize(frames))) {
        for (const wire::Frame& frame : frames) {
            benchmark::DoNotOptimize(wire::encode(frame));
        }
    }
}
BENCHMARK(encode);

void load(const std::string& path)
{
    capture::File file(path);
    while (const capture::Packet* packet = file.next()) {
        packets().emplace_back(packet->bytes.begin(), packet->bytes.end());
    }
    if (packets().empty()) {
        throw std::runtime_error("the capture is empty");
    }
}

} // namespace
} // namespace gracecheck::bench

int main(int count, char** arguments)
{
    try {
        benchmark::Initialize(&count, arguments);
        gracecheck::bench::load(count == 2 ? arguments[1] : throw std::runtime_error("name one capture"));
        benchmark::RunSpecifiedBenchmarks();
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "bench_codecs: " << error.what() << '\n';
        return 2;
    }
}
