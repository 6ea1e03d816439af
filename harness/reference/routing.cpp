#include "reference/routing.hpp"

namespace gracecheck::reference {

std::unique_ptr<Routing> boot(const Settings& settings, Storage& storage, bool restart, Time now)
{
    std::unique_ptr<Routing> routing = settings.ospf.router.interfaces.empty() ? make_isis_router(settings, storage)
                                                                               : make_ospf_router(settings, storage);
    routing->node().advance(now);
    routing->begin(restart);
    return routing;
}

} // namespace gracecheck::reference
