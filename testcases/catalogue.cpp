#include "testcases/catalogue.hpp"

#include <map>

namespace gracecheck::testcases {

std::map<std::string_view, std::string_view> requirement_documents(); // Generated from requirements/.

const judge::Catalogue& catalogue()
{
    static const judge::Catalogue all = [] {
        judge::Catalogue result;
        for (const auto& [name, json] : requirement_documents()) {
            result.add(json);
        }
        return result;
    }();
    return all;
}

} // namespace gracecheck::testcases
