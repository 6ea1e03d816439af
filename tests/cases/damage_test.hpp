// Does to a capture what recorders, taps and mergecap do: lost frames, clocks that differ, and split links.
#pragma once

#include "capture/analysis.hpp"
#include "capture/merge.hpp"
#include "judge/trace.hpp"
#include "lab/descriptor.hpp"
#include "testcases/catalogue.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/mman.h>

#include <random>

namespace gracecheck::testcases::damage {

class MemoryFile {
public:
    MemoryFile() : memory_(memfd_create("capture", MFD_CLOEXEC)) {}
    explicit MemoryFile(std::string_view content) : MemoryFile() { memory_.write_all(content); }

    [[nodiscard]] std::unique_ptr<capture::File> open() const
    {
        return std::make_unique<capture::File>(fmt::format("/proc/self/fd/{}", memory_.get()));
    }

private:
    lab::Descriptor memory_;
};

struct Frame {
    std::size_t number = 0;
    std::size_t link = 0;
    Duration time{};
    wire::Bytes bytes;
    bool is_duts = false;
};
using Frames = std::vector<Frame>;

struct Damage {
    enum class Form : std::uint8_t {
        as_recorded,
        one_interface,
        by_direction,
        ring_files,
        file_for_each_link,
        two_recorders
    };

    std::set<std::size_t> lost;
    std::vector<Duration> offsets; ///< By link.
    Form form{};
    std::size_t cut = 0; ///< Where the first ring file ends. The others are as long.

    [[nodiscard]] std::string str() const
    {
        std::string text = fmt::format("form {}, cut {}, without frames", static_cast<int>(form), cut);
        std::ranges::for_each(lost, [&](std::size_t each) { text += fmt::format(" {}", each); });
        std::ranges::for_each(offsets,
                              [&](Duration each) { text += fmt::format(", offset {:.4f} s", in_seconds(each)); });
        return text;
    }
};

/// As a stranger's capture, which says nothing about itself.
inline std::string as_file(Frames frames)
{
    std::ranges::stable_sort(frames, {}, &Frame::time);
    std::string file;
    capture::Writer writer([&](wire::ByteView bytes) { file.append(bytes.begin(), bytes.end()); }, "", {});
    constexpr std::size_t interfaces = 16;
    for (std::size_t i = 0; i < interfaces; ++i) {
        writer.add(capture::Interface{1});
    }
    for (const Frame& each : frames) {
        writer.add(capture::Packet{.interface = each.link, .time = each.time, .bytes = each.bytes});
    }
    return file;
}

inline std::vector<Frames> files_of(const Frames& frames, const Damage& damage)
{
    using enum Damage::Form;
    std::map<std::size_t, Frames> files;
    for (Frame frame : frames) {

        const std::size_t link = frame.link;
        frame.time += 1000h + (damage.offsets.empty() ? 0s : damage.offsets.at(link));
        frame.link = damage.form == one_interface || damage.form == file_for_each_link ? 0 : link;
        // On a link between two DUTs, the MAC addresses tell the directions apart.
        frame.link =
            damage.form == by_direction ? 2 * link + (frame.is_duts && frame.bytes.at(11) == 1 ? 1 : 0) : frame.link;
        if (damage.form == two_recorders && link == 0) {
            files[1].push_back(frame);
            files[1].back().time += 7s;
        }
        if (!damage.lost.contains(frame.number)) {
            files[damage.form == file_for_each_link ? link : 0].push_back(std::move(frame));
        }
    }
    if (damage.form == ring_files) {
        Frames all = std::move(files.extract(0).mapped());
        std::ranges::stable_sort(all, {}, &Frame::time);
        for (std::size_t i = 0; i < all.size(); ++i) {
            files[all.size() - i / damage.cut].push_back(all[i]); // The newest file is named first.
        }
    }
    std::vector<Frames> list(files.size());
    std::ranges::transform(files, list.begin(), [](auto& each) { return std::move(each.second); });
    return list;
}

inline capture::Analysis analyze(const Frames& frames, const Damage& damage, const capture::Hints& hints)
{
    std::deque<MemoryFile> files;
    std::vector<capture::MergedFile> parts;
    for (Frames& each : files_of(frames, damage)) {
        parts.push_back({"part", [file = &files.emplace_back(as_file(std::move(each)))] { return file->open(); }});
    }
    std::vector<std::string> remarks;
    if (parts.size() > 1) {
        std::string merged;
        remarks = capture::merge(parts, [&](wire::ByteView bytes) { merged.append(bytes.begin(), bytes.end()); });
        files.emplace_back(merged);
    }
    capture::Analysis analysis =
        capture::analyze(*files.back().open(), [&] { return files.back().open(); }, hints, catalogue());
    std::ranges::copy(remarks, std::back_inserter(analysis.statistics.remarks));
    return analysis;
}

/// From a millisecond to 10 s, with as many small offsets as large ones.
inline std::vector<Duration> drawn_offsets(std::size_t links, std::mt19937& random)
{
    std::vector<Duration> offsets(links);
    for (Duration& each : offsets) {
        const Duration size = 1ms * (1 + random() % 10) * std::array{1, 10, 100, 1000}.at(random() % 4);
        each = random() % 3 == 0 ? 0s : size;
    }
    return offsets;
}

} // namespace gracecheck::testcases::damage
