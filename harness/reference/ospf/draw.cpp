// The OSPF part of a drawn router.
#include "reference/draw.hpp"

namespace gracecheck::reference {

void draw_ospf(Draw& draw, double hello_interval)
{
    draw.pick("dead_interval", {3 * hello_interval, 4 * hello_interval, 4 * hello_interval});
    draw.pick("min_ls_interval", {1, 5, 5});
    draw.pick("transmit_delay", {0, 0, 0, 2, 4, 10});
    draw.pick("first_hello", {0, 0, 0.05, 0.4 * hello_interval, 0.95 * hello_interval});
    draw.pick("external_delay", {0, 0, 0, 3});
    draw.pick("grace_period", {0, 0, 0, 0, 0, 0, 600});
    for (const char* name :
         {"min-ls-arrival", "other-forms", "aggregates", "patient-helper", "restless", "forgetful", "keeps-lsas"}) {
        draw.maybe(name);
    }
}

} // namespace gracecheck::reference
