// The fixture for tests of `analyze`.
#pragma once

#include "capture_forms.hpp"
#include "report/folder.hpp"

#include <fmt/format.h>

namespace gracecheck::tests {

inline const fs::path examples = fs::path(GRACECHECK_SOURCE_DIR) / "pcaps";
inline const fs::path good = examples / "ospfv2-planned-good.pcapng";

class Analyze : public InFolder {
protected:
    [[nodiscard]] Outcome analyze(Words arguments) const
    {
        arguments.insert(arguments.begin(), {"analyze", "--out", out()});
        return gracecheck(arguments);
    }

    [[nodiscard]] fs::path saved(const std::string& content, const std::string& name = "a capture.pcap") const
    {
        report::write_file(folder / name, content);
        return folder / name;
    }

    /// For each restart: "restart of 192.0.2.1: completed, warn, rfc3623/2.1/period-limit".
    [[nodiscard]] Words restarts() const
    {
        Words all;
        for (const Json& result : Json(report()["cases"])) {
            if (!result.contains("restart")) {
                continue;
            }
            const Json& restart = result["restart"];
            std::string text = fmt::format("{} of {}: {}, {}", restart["kind"].get<std::string>(),
                                           restart["router"].get<std::string>(), restart["outcome"].get<std::string>(),
                                           result["verdict"].get<std::string>());
            for (const Json& check : result["checks"]) {
                // Beside a violation, an undecided check is no finding of its own.
                text +=
                    check["verdict"] != "pass" && (check["verdict"] != "inconclusive" || result["verdict"] != "fail")
                        ? ", " + check["requirement"].get<std::string>()
                        : "";
            }
            all.push_back(text);
        }
        return all;
    }

    void expect_counts_of_tshark(const fs::path& capture) const
    {
        const Words stacks = tshark(capture, "", {"frame.protocols"});
        const auto count = [&](const char* protocol) {
            return std::ranges::count_if(
                stacks, [&](const std::string& each) { return each.find(protocol) != std::string::npos; });
        };
        const Json packets = report()["packets"];
        EXPECT_EQ(
            packets,
            (Json{{"total", stacks.size()}, {"isis", count(":isis")}, {"ospf", count(":ospf")}, {"malformed", 0}}));
    }
};

} // namespace gracecheck::tests
