// RFC 3623 3, 3.1 and 3.2: two links to one restarting router. A helper may treat the links separately or together.
// The restarting router goes silent on the test link only, because the loss of another adjacency would end helper mode.
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

constexpr const char* per_segment = "rfc3623/3/per-segment";
constexpr const char* aggregates = "rfc3623/3.1/aggregate-adjacencies";
constexpr const char* aggregated_exit = "rfc3623/3.2/aggregated-exit";
constexpr const char* other_segments = "rfc3623/3.1/refuse-on-other-segments";

/// Silences the test link, and finds out whether the DUT helps there.
bool helps_on_test_link(Scene& scene)
{
    scene.expect_end_of_help("the DUT need not help on the test link", scene.lab().now());
    scene.restarter().mute();
    return !scene.lab().wait_until([&] { return !scene.lab().holds(scene.restarter().advertised()); },
                                   scene.timing().detection);
}

/// Asks for help on both links, and checks that the DUT enters helper mode.
bool expect_help_on_both(Scene& scene)
{
    scene.twin().announce();
    const Record& grace = scene.restarter().announce();
    scene.restarter().mute();
    return scene.expect_help(enters, grace);
}

CASE("ospf/helper/grace-lsa-on-one-link",
     "The DUT enters helper mode on the link that carries the grace-LSA when the neighbor has two links",
     on(parallel_links, parallel_unnumbered), needs("helper"), covers(enters))
{
    Scene scene(lab, variant);
    const Record& grace = scene.restarter().announce();
    scene.restarter().mute();
    scene.expect_help(enters, grace);
}

CASE("ospf/helper/flush-on-other-link",
     "A flush on one link ends helper mode on a parallel link only if one grace-LSA starts helper mode on both links",
     on(parallel_links), needs("helper"), covers(enters, aggregates, per_segment, aggregated_exit))
{
    bool as_one = false;
    {
        Scene first(lab, variant);
        const Record& grace = first.twin().announce();
        as_one = helps_on_test_link(first);
        lab.observe(aggregates,
                    as_one ? "a grace-LSA on one link made the DUT enter helper mode on both links"
                           : "a grace-LSA on one link did not make the DUT enter helper mode on the other link",
                    {grace.number});
    }
    Scene scene(lab, variant);
    if (!expect_help_on_both(scene)) {
        return;
    }
    const Record& flush = scene.twin().flush_grace_lsa();
    lab.observe(as_one ? per_segment : aggregated_exit,
                as_one ? "the requirement does not apply, because the DUT treats both links together"
                       : "the requirement does not apply, because the DUT treats each link separately",
                {flush.number});
    if (as_one) {
        scene.expect_withdrawal(aggregated_exit, flush, lab.now());
    } else {
        scene.expect_help(per_segment, flush);
    }
}

CASE("ospf/helper/pending-on-other-link",
     "The DUT may refuse helper mode on one link while a new LSA is unacknowledged on a parallel link",
     on(parallel_links), needs("helper"), covers(enters, other_segments))
{
    if (Scene control(lab, variant, as_control()); !expect_help_on_both(control)) {
        return;
    }
    Scene scene(lab, variant);
    scene.restarter().step("sends only hellos on the second link, and so acknowledges no LSA there");
    // Nothing that could pass for an acknowledgment gets through on the second link.
    scene.restarter().router().impair([](const speaker::Transmission& sent) {
        const bool lost = sent.link == second_link && sent.frame.protocol() && sent.frame.ospf<Hello>() == nullptr;
        return lost ? std::nullopt : std::optional(Duration::zero());
    });
    scene.cause(new_external_route());
    lab.run_for(scene.timing().delivery);
    const Record& grace = scene.restarter().announce();
    lab.observe(other_segments,
                helps_on_test_link(scene) ? "the DUT entered helper mode on the link that had no unacknowledged LSA"
                                          : "the DUT refused helper mode on the link that had no unacknowledged LSA",
                {grace.number});
}

} // namespace
} // namespace gracecheck::testcases::ospf
