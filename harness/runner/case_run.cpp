#include "runner/case_run.hpp"

#include "dut/process_device.hpp"
#include "report/folder.hpp"
#include "report/pcapng.hpp"

#include <fmt/core.h>

namespace gracecheck::runner {

report::CaseResult run_case(const script::Case& test, const dut::Profile& profile, const judge::Catalogue& catalogue,
                            const std::filesystem::path& folder)
{
    lab::VethNetwork network;
    dut::ProcessDevice device(profile, test.protocol(), network);
    script::Lab lab(network, device, profile, test.protocol(), catalogue);
    report::CaseResult result{.id = test.id,
                              .title = test.title,
                              .judgement = play(test, lab, catalogue),
                              .duration = network.now().time_since_epoch()};

    const auto keep = [&](const std::string& name, std::string_view content) {
        std::string path = fmt::format("cases/{}/{}", test.id, name);
        report::write_file(folder / path, content);
        return path;
    };
    try {
        result.capture = keep("capture.pcapng", report::to_pcapng(lab.trace(), network.epoch()));
        result.log = keep("dut.log", device.log());
        int start = 0;
        for (const auto& files : device.configurations()) {
            ++start;
            for (const auto& [path, text] : files) {
                result.configuration.push_back(keep(fmt::format("config-{}{}", start, path), text));
            }
        }
    } catch (const std::system_error& error) {
        result.judgement.raise(judge::Verdict::error, error.what());
    }
    return result;
}

} // namespace gracecheck::runner
