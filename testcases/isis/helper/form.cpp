// RFC 8706 3.2: the form of the Restart TLVs that a helper sends.
#include "testcases/isis/helping.hpp"
#include "testcases/session.hpp"

namespace gracecheck::testcases::isis {
namespace {

constexpr const char* valid_flags = "rfc8706/3.2/valid-flag-combinations";
constexpr const char* neighbor_present = "rfc8706/3.2/neighbor-id-present";
constexpr const char* fields_omitted = "rfc8706/3.2/optional-fields-omitted";
constexpr const char* three_octets = "draft-ietf-isis-restart-01/4.2/three-octet-tlv";

CASE("isis/helper/tlv-form", "The DUT's normal hellos, RAs and PAs have only the flags and fields that RFC 8706 allows",
     at_some_levels(), needs("helper") + only_rfc8706(),
     covers(immediate_ra, tlv_in_every_hello, remaining_time_present, neighbor_present, valid_flags, fields_omitted))
{
    Helping scene(lab, variant);
    const Record& first = first_frame(lab);
    scene.go_silent();
    scene.send(scene.neighbor(), {.pr = true, .remaining_time = seconds_field<std::uint16_t>(scene.holding_time())});
    lab.run_for(scene.timing().tolerance);
    if (scene.expect_ra(scene.send(scene.neighbor(), {.rr = true, .sa = true})) != nullptr) {
        scene.expect_well_formed(first);
        lab.check(neighbor_present, first).until(lab.now()).dut_never_sends(hello_lacking_neighbor());
        lab.check(valid_flags, first).until(lab.now()).dut_never_sends(hello_with_invalid_flags());
        lab.check(fields_omitted, first).until(lab.now()).dut_never_sends(hello_with_spare_fields());
    }
}

CASE("isis/helper/draft-tlv-form", "Under the draft, the Restart TLV in normal hellos and RAs is three octets long",
     at_some_levels(), needs("helper") + only_the_draft(),
     covers(immediate_ra, tlv_in_every_hello, remaining_time_present, three_octets))
{
    Helping scene(lab, variant);
    const Record& first = first_frame(lab);
    scene.go_silent();
    if (scene.expect_ra(scene.request()) != nullptr) {
        scene.expect_well_formed(first);
        lab.check(three_octets, first).until(lab.now()).dut_never_sends(hello_with_tlv_length_other_than(3));
    }
}

} // namespace
} // namespace gracecheck::testcases::isis
