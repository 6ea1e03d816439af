// The editions of IS-IS restart signaling, from the first draft to RFC 8706.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

namespace gracecheck::wire::isis {

/// A specification of restart signaling. RFC 3847 behaves as RFC 5306 does.
enum class Edition : std::uint8_t { draft_01, rfc5306, rfc8706 };

/// Their names, the newest first.
inline constexpr std::array<std::pair<std::string_view, Edition>, 4> edition_names{{{"rfc8706", Edition::rfc8706},
                                                                                    {"rfc5306", Edition::rfc5306},
                                                                                    {"rfc3847", Edition::rfc5306},
                                                                                    {"draft-01", Edition::draft_01}}};

} // namespace gracecheck::wire::isis
