#include "dissect/dissect.hpp"

namespace gracecheck::dissect {
std::vector<Path> fields_at_issue(const judge::Check& /*check*/, const wire::Frame& /*frame*/)
{
    return {};
}
} // namespace gracecheck::dissect
