// The OSPF part of a drawn router.
#include "reference/draw.hpp"

namespace gracecheck::reference {

void draw_ospf(Draw& draw, double hello_interval)
{
    draw.pick("dead_interval", {3 * hello_interval, 4 * hello_interval, 4 * hello_interval});
    draw.pick("min_ls_interval", {1, 5, 5});
    for (const char* name :
         {"min-ls-arrival", "other-forms", "aggregates", "patient-helper", "restless", "forgetful"}) {
        draw.maybe(name);
    }
}

} // namespace gracecheck::reference
