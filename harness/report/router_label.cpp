#include "report/router_label.hpp"

namespace gracecheck::report {

RouterLabel RouterLabel::decode(std::string_view stored)
{
    const std::size_t role_end = stored.find(' ');
    const std::size_t dut_end = stored.rfind(" (");
    if (dut_end == std::string_view::npos || role_end == dut_end || !stored.ends_with(')')) {
        return {.id = std::string(stored)};
    }
    return {std::string(stored.substr(0, role_end)), std::string(stored.substr(role_end + 1, dut_end - role_end - 1)),
            std::string(stored.substr(dut_end + 2, stored.size() - dut_end - 3))};
}

} // namespace gracecheck::report
