// bench_large_capture KIND CAPTURE COUNT OUTPUT: a large pcap file, made of the first link of a recorded restart.
//   busy      COUNT packets: the restart, and then each second a hello from both routers, and the last OSPF update and
//             the last acknowledgment again. Half of the packets thus carry LSAs or their headers.
//   quiet     COUNT packets: the restart, and then only the hellos.
//   unpadded  The same, without the padding of IS-IS hellos.
//   many      COUNT copies of the restart at the same time, each with its own routers and its own VLAN.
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
    std::map<std::string, Recorded> last;
    for (const auto& [time, bytes] : recorded) {
        wire::Frame frame = wire::decode_frame(bytes);
        if (auto* pdu = std::get_if<wire::isis::Pdu>(&frame.payload); pdu != nullptr && kind == "unpadded") {
            std::erase_if(pdu->tlvs, [](const wire::isis::Tlv& each) { return each.code == wire::isis::padding_code; });
        }
        Recorded& kept = last[kind_of(frame, kind == "busy")] = {time, kind == "unpadded" ? encode(frame) : bytes};
        output.add(time, kept.bytes);
    }
    last.erase("");
    // Each packet keeps its place within the second, so no hello seems to be lost.
    std::vector<Recorded> round;
    for (auto& [name, each] : last) {
        each.time += ((recorded.back().time - each.time) / 1s + 1) * 1s;
        round.push_back(each);
    }
    std::ranges::sort(round, {}, &Recorded::time);
    for (std::size_t i = 0; output.count() < count && !round.empty(); ++i) {
        Recorded& next = round[i % round.size()];
        // As from a real router, each IPv4 packet has another identification.
        if (next.bytes.at(12) == 0x08 && next.bytes.at(13) == 0) {
            next.bytes.at(19) = static_cast<std::uint8_t>(i);
        }

        output.add(std::exchange(next.time, next.time + 1s), next.bytes);
    }
}

/// The checksums of the renumbered LSAs, for the packets that carry only their headers.
using Checksums = std::map<std::pair<wire::ospf::LsaKey, std::int64_t>, std::uint16_t>;

void reseal(wire::ospf::Packet& packet, Checksums& checksums)
{
    using namespace wire::ospf;
    const auto correct = [&](std::vector<LsaHeader>& headers) {
        for (LsaHeader& header : headers) {
            header.checksum = checksums[{header.key, header.sequence}];
        }
    };
    packet.checksum.reset();
    if (auto* update = std::get_if<LinkStateUpdate>(&packet.body)) {
        for (Lsa& lsa : update->lsas) {
            lsa = sealed(lsa);
            checksums[{lsa.header.key, lsa.header.sequence}] = lsa.header.checksum;
        }
    } else if (auto* acknowledgment = std::get_if<LinkStateAck>(&packet.body)) {
        correct(acknowledgment->headers);
    } else if (auto* description = std::get_if<DatabaseDescription>(&packet.body)) {
        correct(description->headers);
    }
}

/// The Router IDs and system IDs of gracecheck's lab have two octets that can take a number.
wire::Bytes renumbered(wire::Bytes bytes, std::size_t number, Checksums& checksums)
{
    const wire::Bytes system{0x19, 0x80, 0x18, 0, 0};
    for (auto at = bytes.begin(); (at = std::search(at, bytes.end(), system.begin(), system.end())) != bytes.end();
         at += std::ssize(system)) {
        std::ranges::copy(wire::Writer().u16(number).view(), at + 3);
    }
    // 198.18.0.0/15 has room for 16,384 groups of eight routers.
    const wire::Bytes lab{198, 18, 0};
    for (auto at = bytes.begin(); (at = std::search(at, bytes.end() - 1, lab.begin(), lab.end())) != bytes.end() - 1;
         at += 3) {
        const std::size_t id = (18U << 16U) + 8 * number + at[3] % 8;
        std::ranges::copy(wire::Writer().u24(id).view(), at + 1);
    }
    wire::Frame frame = wire::decode_frame(bytes);
    if (auto* datagram = std::get_if<wire::OspfDatagram>(&frame.payload)) {
        reseal(datagram->packet, checksums);
    } else if (frame.isis<wire::isis::Lsp>() != nullptr) {
        frame.payload = sealed(std::get<wire::isis::Pdu>(frame.payload));
    }
    bytes = encode(frame);
    const wire::Bytes tag = wire::Writer().u16(0x8100).u16(number % 4094 + 1).take();
    bytes.insert(bytes.begin() + 12, tag.begin(), tag.end());
    return bytes;
}

void write(const std::string& kind, const std::vector<Recorded>& recorded, std::size_t count, Output output)
{
    if (kind != "many") {
        write_long(recorded, kind, count, output);
    }
    // The first round only learns the checksums.
    Checksums checksums;
    const std::size_t packets = kind == "many" ? recorded.size() * count : 0;
    for (std::size_t i = 0; i < 2 * packets; ++i) {
        const auto& [time, original] = recorded[i % packets / count];
        const wire::Bytes bytes = renumbered(original, i % count, checksums);
        if (i >= packets) {
            output.add(time, bytes);
        }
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
