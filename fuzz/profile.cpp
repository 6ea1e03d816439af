// The input is a profile. It is only parsed: none of its commands runs.
#include "dut/profile.hpp"

#include "fuzz/target.hpp"
#include "input/document.hpp"

#include <nlohmann/json.hpp>

#include <tuple>

namespace gracecheck::fuzz {
namespace {

/// Parsing reads the file or the variable that a secret names, and must get at none of the host's.
bool keeps_to_its_folder(const input::Json& document)
{
    const auto is_harmless = [](const input::Json& secret) {
        const auto text = [&](const char* key) {
            return secret.contains(key) && secret[key].is_string() ? secret[key].get<std::string>() : "";
        };
        return text("file").find_first_of("/.") == std::string::npos &&
               (text("env").empty() || text("env").starts_with("GRACECHECK_FUZZ_"));
    };
    return !document.contains("secrets") ||
           std::all_of(document["secrets"].begin(), document["secrets"].end(), is_harmless);
}

void test(std::string_view text)
{
    try {
        if (keeps_to_its_folder(input::parse_json(text))) {
            dut::Profile profile = dut::parse_profile(text, PROFILE_FOLDER);
            std::ignore = profile.needs_operator();
            adapt_to_version(profile, profile.name + " 9.1");
        }
    } catch (const std::runtime_error&) {
        return;
    }
}

} // namespace
} // namespace gracecheck::fuzz

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    gracecheck::fuzz::test(gracecheck::fuzz::as_text({data, size}));
    return 0;
}
