// bench_large_capture KIND CAPTURE COUNT OUTPUT: a large pcap file, made of the first link of a recorded restart.
//   busy      COUNT packets: the restart, and then each second a hello from both routers, and the last OSPF update and
//             the last acknowledgment again. Half of the packets thus carry LSAs or their headers.
//   quiet     COUNT packets: the restart, and then only the hellos.
//   unpadded  The same, without the padding of IS-IS hellos.
//   many      COUNT copies of the restart at the same time, each with its own routers. All links share one interface.
#include "capture/file.hpp"
#include "wire/frame.hpp"

#include <pcap/pcap.h>

#include <iostream>
#include <map>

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

struct Recorded {
    Duration time{};
    wire::Bytes bytes;
};

std::vector<Recorded> first_link_of(const std::string& path)
{
    capture::File file(path);
    std::vector<Recorded> all;
    while (const capture::Packet* packet = file.next()) {
        if (packet->interface == 0 && wire::decode_frame(packet->bytes).protocol()) {
            all.push_back({packet->time.value_or(0s), {packet->bytes.begin(), packet->bytes.end()}});
        }
    }
    if (all.empty()) {
        throw std::runtime_error("the capture has no routing packets");
    }
    return all;
}

/// Packets of one kind replace each other. Empty for those that do not go on.
std::string kind_of(const wire::Frame& frame, bool is_busy)
{
    if (frame.ospf<wire::ospf::Hello>() != nullptr || frame.isis<wire::isis::Hello>() != nullptr) {
        return "hello from " + frame.source.str();
    }
    if (is_busy && frame.ospf<wire::ospf::LinkStateAck>() != nullptr) {
        return "acknowledgment";
    }
    return is_busy && frame.ospf<wire::ospf::LinkStateUpdate>() != nullptr ? "update" : "";
}

void write_long(const std::vector<Recorded>& recorded, const std::string& kind, std::size_t count, Output& output)
{
    std::map<std::string, wire::Bytes> last;
    for (const auto& [time, bytes] : recorded) {
        wire::Frame frame = wire::decode_frame(bytes);
        if (auto* pdu = std::get_if<wire::isis::Pdu>(&frame.payload); pdu != nullptr && kind == "unpadded") {
            std::erase_if(pdu->tlvs, [](const wire::isis::Tlv& each) { return each.code == wire::isis::padding_code; });
        }
        output.add(time, last[kind_of(frame, kind == "busy")] = kind == "unpadded" ? encode(frame) : bytes);
    }
    last.erase("");
    for (Duration time = recorded.back().time; output.count() < count && !last.empty();) {
        for (const auto& [name, bytes] : last) {
            if (output.count() < count) {
                output.add(time += Duration(1s) / last.size(), bytes);
            }
        }
    }
}

/// The Router IDs, system IDs and MAC addresses of gracecheck's lab have two octets that can take a number.
wire::Bytes renumbered(wire::Bytes bytes, std::size_t number)
{
    const auto replace = [&](const wire::Bytes& start, std::size_t offset, std::size_t value) {
        for (auto at = bytes.begin(); (at = std::search(at, bytes.end(), start.begin(), start.end())) != bytes.end();
             at += std::ssize(start)) {
            at[static_cast<std::ptrdiff_t>(offset)] = static_cast<std::uint8_t>(value >> 8U);
            at[static_cast<std::ptrdiff_t>(offset) + 1] = static_cast<std::uint8_t>(value);
        }
    };
    replace({0x19, 0x80, 0x18, 0, 0}, 3, number);
    replace({2, 0, 0, 0, 0}, 1, number);
    // 198.18.0.0/15 has room for 16,384 groups of eight routers.
    const wire::Bytes lab{198, 18, 0};
    for (auto at = bytes.begin(); (at = std::search(at, bytes.end() - 1, lab.begin(), lab.end())) != bytes.end() - 1;
         at += 3) {
        const std::size_t id = (18U << 16U) + 8 * number + at[3] % 8;
        std::ranges::copy(wire::Writer().u24(id).view(), at + 1);
    }
    wire::Frame frame = wire::decode_frame(bytes);
    if (auto* datagram = std::get_if<wire::OspfDatagram>(&frame.payload)) {
        datagram->packet.checksum.reset();
        if (auto* update = std::get_if<wire::ospf::LinkStateUpdate>(&datagram->packet.body)) {
            std::ranges::transform(update->lsas, update->lsas.begin(), wire::ospf::sealed);
        }
    } else if (frame.isis<wire::isis::Lsp>() != nullptr) {
        frame.payload = sealed(std::get<wire::isis::Pdu>(frame.payload));
    }
    return encode(frame);
}

void write(const std::string& kind, const std::vector<Recorded>& recorded, std::size_t count, Output output)
{
    if (kind != "many") {
        write_long(recorded, kind, count, output);
    }
    for (std::size_t i = 0; kind == "many" && i < recorded.size() * count; ++i) {
        output.add(recorded[i / count].time, renumbered(recorded[i / count].bytes, i % count));
    }
    output.finish();
}

} // namespace
} // namespace gracecheck::bench

int main(int count, char** arguments)
{
    try {
        using namespace gracecheck::bench;
        const std::vector<std::string> words(arguments + 1, arguments + count);
        write(words.at(0), first_link_of(words.at(1)), std::stoul(words.at(2)), Output(words.at(3)));
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "bench_large_capture: " << error.what() << '\n';
        return 2;
    }
}
