// The input is a capture file.
#include "capture/analysis.hpp"
#include "fuzz/target.hpp"
#include "lab/descriptor.hpp"
#include "report/ladder.hpp"
#include "testcases/catalogue.hpp"

#include <sys/mman.h>

#include <random>
#include <tuple>

namespace gracecheck::fuzz {
namespace {

class MemoryFile {
public:
    explicit MemoryFile(wire::ByteView bytes) : memory_(memfd_create("capture", MFD_CLOEXEC))
    {
        memory_.write_all(as_text(bytes));
    }

    [[nodiscard]] std::string path() const { return "/proc/self/fd/" + std::to_string(memory_.get()); }

private:
    lab::Descriptor memory_;
};

/// They come from the accuracy of a pcap file, or the minor version of a pcapng file, so that the input stays a
/// capture.
capture::Hints hints_in(wire::ByteView bytes)
{
    constexpr std::size_t position = 14;
    const unsigned bits = bytes.size() > position ? bytes[position] : 0;
    capture::Hints hints{.complete = (bits & 1U) != 0, .willing_helpers = (bits & 2U) != 0};
    if ((bits & 4U) != 0) {
        hints.edition = wire::isis::edition_names.at(bits >> 3U & 3U).second;
    }
    return hints;
}

std::vector<judge::monitors::Episode> episodes_in(const std::string& path, const capture::Hints& hints)
{
    try {
        capture::File file(path);
        const auto reopen = [&] { return std::make_unique<capture::File>(path); };
        return capture::analyze(file, reopen, hints, testcases::catalogue()).episodes;
    } catch (const std::runtime_error&) {
        return {};
    } catch (const std::length_error&) {
        return {};
    }
}

void draw(const std::string& path, const report::CaseResult& result, bool is_analysis)
{
    std::ignore = report::ladder_of(result, report::read_excerpts(path, {&result}, is_analysis).at(0));
}

void test(wire::ByteView bytes)
{
    const MemoryFile file(bytes);
    std::vector<judge::monitors::Episode> episodes = episodes_in(file.path(), hints_in(bytes));
    if (episodes.empty()) {
        draw(file.path(), {.id = "ospfv2/case"}, false);
        return;
    }
    // A ladder costs more than the analysis, so only one is drawn.
    judge::monitors::Episode& episode = episodes[bytes.size() / 4 % episodes.size()];
    constexpr std::array protocols{"ospfv2", "isis", "ospfv3"};
    draw(file.path(),
         {.id = protocols.at(static_cast<std::size_t>(episode.protocol)),
          .judgement = std::move(episode.judgement),
          .restart = std::move(episode.account)},
         true);
}

std::vector<wire::Bytes> packets_in(wire::ByteView bytes)
{
    const MemoryFile memory(bytes);
    std::vector<wire::Bytes> packets;
    try {
        capture::File file(memory.path());
        while (const capture::Packet* packet = file.next()) {
            packets.emplace_back(packet->bytes.begin(), packet->bytes.end());
        }
    } catch (const std::runtime_error&) {
        packets.clear();
    }
    return packets;
}

wire::Bytes with_checksums(const wire::Bytes& bytes)
{
    wire::Frame frame = wire::decode_frame(bytes);
    if (auto* datagram = std::get_if<wire::OspfDatagram>(&frame.payload)) {
        datagram->packet.checksum.reset();
        if (auto* update = std::get_if<wire::ospf::LinkStateUpdate>(&datagram->packet.body)) {
            std::ranges::transform(update->lsas, update->lsas.begin(), wire::ospf::sealed);
        }
    } else if (frame.isis<wire::isis::Lsp>() != nullptr) {
        frame.payload = sealed(std::get<wire::isis::Pdu>(frame.payload));
    } else {
        return bytes;
    }
    return encode(frame);
}

/// The monitors pass over a packet with a wrong checksum, which is what a blind change nearly always leaves.
bool mutate_one_packet(std::span<std::uint8_t> file, std::minstd_rand& random)
{
    const std::vector<wire::Bytes> packets = packets_in(file);
    if (packets.empty()) {
        return false;
    }
    wire::Bytes packet = packets[random() % packets.size()];
    const auto place = std::ranges::search(file, packet);
    if (place.empty()) {
        return false;
    }
    LLVMFuzzerMutate(packet.data(), packet.size(), packet.size());
    const wire::Bytes mended = with_checksums(packet);
    std::ranges::copy(mended.size() <= packet.size() ? mended : packet, place.begin());
    return true;
}

} // namespace
} // namespace gracecheck::fuzz

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    gracecheck::fuzz::test({data, size});
    return 0;
}

std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size, unsigned seed)
{
    std::minstd_rand random(seed);
    const bool is_done = random() % 2 == 0 && gracecheck::fuzz::mutate_one_packet({data, size}, random);
    return is_done ? size : LLVMFuzzerMutate(data, size, max_size);
}
