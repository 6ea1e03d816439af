// Converts the parts of a report to JSON. Only the report module uses this header.
#pragma once

#include "report/report.hpp"

#include <nlohmann/json.hpp>

namespace gracecheck::report {

using Json = nlohmann::ordered_json;

inline constexpr int report_format = 1;

double rounded_seconds(Duration duration);

/// An object with room for a few more members. One that has to grow copies all that it holds, however deep.
Json object_of(Json::initializer_list_t members);

Json json_of(const CaseResult& result);
Json json_of(const Origin& origin);
Json json_of(const judge::CaptureStatistics& statistics);
Json json_of(const judge::Document& document);
Json json_of(const judge::Requirement& requirement);
Json json_of(const judge::Subject& subject);
/// Throws std::invalid_argument or a JSON exception if the value is not what `json_of` gives.
judge::Subject subject_of(const Json& value);

template <class Item>
Json list_of(const std::vector<Item>& items)
{
    Json list = Json::array();
    for (const Item& item : items) {
        list.push_back(json_of(item));
    }
    return list;
}

} // namespace gracecheck::report
