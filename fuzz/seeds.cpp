// fuzz_seeds TARGET FOLDER FILE...: cuts the project's own files down to seeds, since small inputs run faster.
#include "capture/file.hpp"
#include "dissect/dissect.hpp"
#include "fuzz/target.hpp"
#include "input/document.hpp"
#include "input/text.hpp"
#include "report/report.hpp"
#include "tests/capture_forms.hpp"

#include <nlohmann/json.hpp>

#include <fstream>
#include <iostream>

namespace gracecheck::fuzz {
namespace {

using Seeds = std::vector<std::string>;

template <class Items>
void keep(Items& items, std::size_t count)
{
    items.erase(items.begin() + static_cast<std::ptrdiff_t>(std::min(count, items.size())), items.end());
}

/// One of each summary.
Seeds frames_of(const std::string& path)
{
    std::map<std::string, std::string> frames;
    capture::File file(path);
    while (const capture::Packet* packet = file.next()) {
        const wire::Frame frame = wire::decode_frame(packet->bytes);
        frames.emplace(frame.as<wire::Probe>() != nullptr ? "" : dissect::summary_of(frame), as_text(packet->bytes));
    }
    Seeds seeds;
    for (const auto& [summary, bytes] : frames) {
        seeds.push_back(bytes);
    }
    return seeds;
}

/// The routing packets without their padding, and the first few of them in each link layer and tunnel.
Seeds captures_of(const std::string& path)
{
    constexpr std::size_t few = 10;
    constexpr std::uint16_t ethernet = 1;
    tests::Packets packets;
    for (const tests::Captured& packet : tests::read_packets(path)) {
        wire::Frame frame = wire::decode_frame(packet.bytes);
        if (auto* pdu = std::get_if<wire::isis::Pdu>(&frame.payload)) {
            std::erase_if(pdu->tlvs, [](const auto& tlv) { return tlv.code == wire::isis::padding_code; });
        }
        if (frame.protocol() && frame.as<wire::Undecodable>() == nullptr) {
            packets.push_back({packet.interface, packet.time, encode(frame)});
        }
    }
    Seeds seeds{tests::as_pcapng(packets, ethernet)};
    keep(packets, few);
    const bool is_isis = wire::decode_frame(packets.at(0).bytes).protocol() == wire::Protocol::isis;
    for (const tests::Form& form : tests::capture_forms()) {
        if (form.carries_isis || !is_isis) {
            seeds.push_back(form.file(packets));
        }
    }
    return seeds;
}

/// One for each entry.
Seeds baselines_of(const std::string& path)
{
    input::Json document = input::parse_json(input::read_file(path));
    keep(document["unsupported"], 2);
    Seeds seeds;
    for (input::Json known : input::Json(document["known"])) {
        keep(known["cases"], 3);
        document["known"] = input::Json::array({known});
        seeds.push_back(document.dump());
    }
    return seeds;
}

/// Most of a report is its copy of the catalogue.
Seeds reports_of(const std::string& path)
{
    constexpr std::size_t limit_in_mebibytes = 16;
    report::Report run = report::report_from_json(input::read_file(path, limit_in_mebibytes));
    std::string checked;
    keep(run.cases, 2);
    for (report::CaseResult& result : run.cases) {
        std::ranges::partition(result.judgement.checks, judge::is_broken);
        keep(result.judgement.checks, 2);
        keep(result.judgement.steps, 2);
        for (const judge::Check& check : result.judgement.checks) {
            checked += check.requirement.id + " ";
        }
    }
    std::erase_if(run.requirements, [&](const auto& each) { return checked.find(each.id) == std::string::npos; });
    std::erase_if(run.documents, [&](const auto& each) { return checked.find(each.name) == std::string::npos; });
    for (judge::Document& document : run.documents) {
        keep(document.tables, 1);
        for (judge::Table& table : document.tables) {
            keep(table.entries, 2);
        }
    }
    for (report::Origin& origin : run.origins) {
        for (report::ProfileSummary& profile : origin.profiles) {
            keep(profile.protocols, 1);
        }
    }
    return {input::parse_json(to_json(run)).dump()};
}

void write_seeds(const std::vector<std::string>& arguments)
{
    const std::map<std::string, Seeds (*)(const std::string&)> cutters{
        {"codecs", frames_of}, {"capture", captures_of}, {"baseline", baselines_of}, {"report", reports_of}};
    std::size_t count = 0;
    for (std::size_t i = 2; i < arguments.size(); ++i) {
        for (const std::string& seed : cutters.at(arguments[0])(arguments[i])) {
            std::ofstream file;
            file.exceptions(std::ios::failbit | std::ios::badbit);
            file.open(arguments[1] + "/" + std::to_string(++count), std::ios::binary);
            file << seed << std::flush;
        }
    }
}

} // namespace
} // namespace gracecheck::fuzz

int main(int argc, char** argv)
{
    try {
        gracecheck::fuzz::write_seeds({argv + 1, argv + argc});
        return 0;
    } catch (const std::exception& error) {
        std::cerr << "fuzz_seeds: " << error.what() << '\n';
        return 2;
    }
}
