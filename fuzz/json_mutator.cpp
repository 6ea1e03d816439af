// A blind change to JSON nearly always ends at the syntax, so most changes here are to one value of the document.
#include "fuzz/target.hpp"
#include "input/document.hpp"

#include <nlohmann/json.hpp>

#include <random>

namespace gracecheck::fuzz {
namespace {

using input::Json;

std::vector<Json*> values_in(Json& document)
{
    std::vector<Json*> values{&document};
    for (std::size_t i = 0; i < values.size(); ++i) {
        if (values[i]->is_structured()) {
            for (Json& part : *values[i]) {
                values.push_back(&part);
            }
        }
    }
    return values;
}

std::string mutated(std::string text)
{
    constexpr std::size_t growth = 64;
    const std::size_t size = text.size();
    text.resize(size + growth);
    text.resize(LLVMFuzzerMutate(reinterpret_cast<std::uint8_t*>(text.data()), size, text.size()));
    return text;
}

void mutate(Json& document, std::minstd_rand& random)
{
    static const Json extremes = Json::parse(R"([null, true, false, "", [], {}, 0, 1, -1, 0.5, 1e-9, 1e9, 1e300, -1e300,
        255, 65536, 2147483648, 9223372036854775807, -9223372036854775808, 18446744073709551615])");
    const std::vector<Json*> values = values_in(document);
    Json& value = *values[random() % values.size()];
    Json other = *values[random() % values.size()];
    const auto choice = random() % 8;
    if (choice == 0) {
        value = std::move(other);
    } else if (choice == 1 || (!value.is_string() && !value.is_structured())) {
        value = extremes[random() % extremes.size()];
    } else if (value.is_string()) {
        value = mutated(value.get<std::string>());
    } else if (choice < 5 && !value.empty()) {
        value.erase(std::next(value.begin(), static_cast<std::ptrdiff_t>(random() % value.size())));
    } else if (value.is_array()) {
        value.push_back(value.empty() ? other : Json(value[random() % value.size()]));
    } else {
        value[mutated("")] = std::move(other);
    }
}

/// Empty if the text is no JSON.
std::string with_one_change(std::string_view text, std::minstd_rand& random)
{
    try {
        Json document = input::parse_json(text);
        mutate(document, random);
        return document.dump(-1, ' ', false, Json::error_handler_t::replace);
    } catch (const std::runtime_error&) {
        return "";
    }
}

} // namespace
} // namespace gracecheck::fuzz

std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t max_size, unsigned seed)
{
    using namespace gracecheck::fuzz;
    std::minstd_rand random(seed);
    const std::string text = random() % 4 == 0 ? "" : with_one_change(as_text({data, size}), random);
    if (text.empty() || text.size() > max_size) {
        return LLVMFuzzerMutate(data, size, max_size);
    }
    std::ranges::copy(text, data);
    return text.size();
}
