// The IS-IS part of a drawn router.
#include "reference/draw.hpp"

namespace gracecheck::reference {

void draw_isis(Draw& draw, double hello_interval)
{
    const std::string edition =
        draw.dice.one_of({"rfc8706", "rfc8706", "rfc8706", "rfc5306", "rfc5306", "rfc3847", "draft-01"});
    draw.switches.push_back(edition);
    if (edition == "draft-01") {
        draw.pick("holding_time", {180, 300}); // Under the draft, the holding time covers the restart.
    } else {
        draw.pick("holding_time", {3 * hello_interval, 3 * hello_interval, 4 * hello_interval, 10 * hello_interval});
    }
    draw.pick("lsp_generation_interval", {1, 1, 2, 5});
    draw.pick("csnp_interval", {2, 5, 10, 10});
    draw.pick("psnp_interval", {1, 2});
    draw.pick("lsp_lifetime", {0, 0, 0, 350, 65535});
    draw.pick("t1", {1, 2, 3, 3, 3, 5, 10});
    draw.pick("t1_expirations", {1, 2, 3, 5, 5, 10, 65535});
    draw.pick("t2", {30, 60, 60, 60, 120, 210});
    draw.maybe("undeclared-timers", 10);
    for (const char* name :
         {"jitter", "no-ra-delay", "periodic-csnps", "csnps-without-own-lsps", "rr-in-every-hello", "overload-lingers",
          "needs-ra-addressee", "drops-planned-on-change", "no-flooding-to-planned", "short-three-way", "lazy-hellos",
          "long-request", "fragments", "stored-database", "impatient", "eager-request", "long-tlv", "quiet"}) {
        draw.maybe(name);
    }
    if (edition != "draft-01") {
        draw.maybe("joint-answers", 6);
    }
}

} // namespace gracecheck::reference
