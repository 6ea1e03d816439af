// bench_large_capture CAPTURE COUNT OUTPUT: a pcap file of COUNT routing packets. It has those of a recorded OSPF
// restart on its first link, and then the same two routers going on for as long as it takes: each second a hello from
// both, and the last update and the last acknowledgment again. Half of the packets thus carry LSAs or their headers.
#include "capture/file.hpp"
#include "wire/frame.hpp"

#include <pcap/pcap.h>

#include <iostream>
#include <map>
#include <memory>

namespace gracecheck::bench {
namespace {

class Output {
public:
    explicit Output(const std::string& path) : dumper_(pcap_dump_open(handle_.get(), path.c_str()), pcap_dump_close)
    {
        if (!dumper_) {
            throw std::runtime_error(pcap_geterr(handle_.get()));
        }
    }

    void add(Duration time, wire::ByteView bytes)
    {
        const auto size = static_cast<bpf_u_int32>(bytes.size());
        const pcap_pkthdr header{{time / 1s, time % 1s / 1us}, size, size};
        pcap_dump(reinterpret_cast<u_char*>(dumper_.get()), &header, bytes.data());
        ++count_;
    }

    void finish()
    {
        if (pcap_dump_flush(dumper_.get()) != 0) {
            throw std::runtime_error("cannot write the capture");
        }
    }

    [[nodiscard]] std::size_t count() const { return count_; }

private:
    std::unique_ptr<pcap_t, void (*)(pcap_t*)> handle_{pcap_open_dead(DLT_EN10MB, UINT16_MAX), pcap_close};
    std::unique_ptr<pcap_dumper_t, void (*)(pcap_dumper_t*)> dumper_;
    std::size_t count_ = 0;
};

/// Packets of one kind replace each other. Empty for those that do not go on.
std::string kind_of(const wire::Frame& frame)
{
    if (frame.ospf<wire::ospf::Hello>() != nullptr) {
        return "hello from " + frame.source.str();
    }
    if (frame.ospf<wire::ospf::LinkStateAck>() != nullptr) {
        return "acknowledgment";
    }
    return frame.ospf<wire::ospf::LinkStateUpdate>() != nullptr ? "update" : "";
}

void write(const std::string& recorded, std::size_t count, Output output)
{
    capture::File file(recorded);
    std::map<std::string, wire::Bytes> last;
    Duration time{};
    while (const capture::Packet* packet = file.next()) {
        const wire::Frame frame = wire::decode_frame(packet->bytes);
        if (packet->interface == 0 && frame.protocol()) {
            time = packet->time.value_or(time);
            output.add(time, packet->bytes);
            last[kind_of(frame)].assign(packet->bytes.begin(), packet->bytes.end());
        }
    }
    last.erase("");
    if (last.empty()) {
        throw std::runtime_error("the capture has no OSPF packets");
    }
    while (output.count() < count) {
        for (const auto& [kind, bytes] : last) {
            if (output.count() < count) {
                output.add(time += Duration(1s) / last.size(), bytes);
            }
        }
    }
    output.finish();
}

} // namespace
} // namespace gracecheck::bench

int main(int count, char** arguments)
{
    try {
        const std::vector<std::string> words(arguments + 1, arguments + count);
        gracecheck::bench::write(words.at(0), std::stoul(words.at(1)), gracecheck::bench::Output(words.at(2)));
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "bench_large_capture: " << error.what() << '\n';
        return 2;
    }
}
