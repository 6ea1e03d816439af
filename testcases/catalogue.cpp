#include "testcases/catalogue.hpp"

namespace gracecheck::testcases {

const judge::Catalogue& catalogue()
{
    static const judge::Catalogue all = [] {
        judge::Catalogue result;
        for (const auto& [name, json] : requirement_documents()) {
            result.add(json);
        }
        for (const auto& [name, json] : table_documents()) {
            result.add(json);
        }
        return result;
    }();
    return all;
}

} // namespace gracecheck::testcases
