#include "script/reassembly.hpp"

#include "capture/unwrap.hpp"

namespace gracecheck::script {
namespace {

constexpr std::uint16_t link_type_ethernet = 1;
/// The pieces of a datagram follow each other closely, and the largest has 54 at the least MTU of IPv6.
constexpr std::size_t reach = 256;

wire::Frame unwrapped(const judge::Record& record, capture::Fragments& fragments)
{
    return capture::unwrap({.number = record.number, .bytes = record.bytes}, {link_type_ethernet}, fragments).frame;
}

bool is_fragment(const judge::Record& record)
{
    if (record.frame.as<wire::OtherPayload>() == nullptr && record.frame.as<wire::Undecodable>() == nullptr) {
        return false;
    }
    capture::Fragments fragments;
    unwrapped(record, fragments);
    return fragments.finish().first > 0;
}

} // namespace

void reassemble_last(judge::Trace& trace)
{
    judge::Record& last = trace.records.back();
    if (!is_fragment(last)) {
        return;
    }
    capture::Fragments fragments;
    for (std::size_t i = last.number - std::min(last.number, reach); i + 1 < last.number; ++i) {
        const judge::Record& earlier = trace.records[i];
        if (earlier.sender == last.sender && earlier.link == last.link) {
            unwrapped(earlier, fragments);
        }
    }
    last.frame.payload = unwrapped(last, fragments).payload;
}

} // namespace gracecheck::script
