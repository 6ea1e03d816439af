// The IS-IS part of a drawn router.
#include "reference/draw.hpp"

namespace gracecheck::reference {

void draw_isis(Draw& draw, double hello_interval)
{
    draw.pick("holding_time", {3 * hello_interval, 3 * hello_interval, 4 * hello_interval, 10 * hello_interval});
}

} // namespace gracecheck::reference
