#include "dissect/dissect.hpp"

namespace gracecheck::dissect {
std::vector<Field> fields_of(const wire::Frame& /*frame*/)
{
    return {};
}
} // namespace gracecheck::dissect
