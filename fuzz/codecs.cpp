// The input is one Ethernet frame.
#include "dissect/dissect.hpp"
#include "fuzz/target.hpp"
#include "wire/isis/authentication.hpp"
#include "wire/ospf/authentication.hpp"
#include "wire/ospf/contents.hpp"
#include "wire/ospf/grace.hpp"
#include "wire/ospf/lsa_v3.hpp"

#include <tuple>

namespace gracecheck::fuzz {
namespace {

namespace isis = wire::isis;
namespace ospf = wire::ospf;

template <class Body>
void view_body(const ospf::Lsa& lsa)
{
    const auto body = ospf::decode_body<Body>(lsa);
    require(body ? body->encode() == lsa.body : body.error().offset <= ospf::lsa_header_size + lsa.body.size(),
            "an LSA's body gives an offset or the same bytes");
}

template <class... Body>
void view_bodies(const ospf::Lsa& lsa)
{
    (view_body<Body>(lsa), ...);
}

void view(const ospf::Lsa& lsa)
{
    using namespace ospf;
    const LsType type = lsa.header.key.type;
    if (version_of(type) == Version::v2) {
        view_bodies<RouterLsa, NetworkLsa, SummaryLsa, ExternalLsa, GraceLsa>(lsa);
    } else {
        view_bodies<v3::RouterLsa, v3::NetworkLsa, v3::RouteLsa, v3::InterAreaRouterLsa, v3::LinkLsa,
                    v3::IntraAreaPrefixLsa, GraceLsa>(lsa);
    }
    if (const auto grace = decode_body<GraceLsa>(lsa)) {
        std::ignore = std::tuple(grace->period(), grace->reason(), grace->address());
    }
    std::ignore = std::tuple(contents_of(lsa), scope_of(type), lsa.header.key.str(), checksum_valid(lsa));
    require(checksum_valid(sealed(lsa)), "a sealed LSA has a valid checksum");
}

void view(const wire::OspfDatagram& datagram)
{
    using enum ospf::Algorithm;
    if (const auto* update = std::get_if<ospf::LinkStateUpdate>(&datagram.packet.body)) {
        for (const ospf::Lsa& lsa : update->lsas) {
            view(lsa);
        }
    }
    std::ignore = sequence_of(datagram.packet);
    for (const auto algorithm : {simple, md5, hmac_sha_256}) {
        if (datagram.packet.version == ospf::Version::v2 || algorithm == hmac_sha_256) {
            std::ignore = ospf::is_authentic(datagram, {algorithm, "secret"});
        }
    }
}

template <class Entry>
void view_entry(const isis::Tlv& tlv)
{
    if (tlv.code != Entry::code) {
        return;
    }
    const auto entries = isis::decode_entries<Entry>(tlv);
    if (!entries) {
        require(entries.error().offset <= 2 + tlv.value.size(), "an error's offset lies in its TLV");
        return;
    }
    wire::Writer out;
    for (const Entry& entry : *entries) {
        entry.write(out);
    }
    require(out.take() == tlv.value, "a TLV's entries give the same bytes");
}

template <class... Entry>
void view_entries(const isis::Tlv& tlv)
{
    (view_entry<Entry>(tlv), ...);
}

void view(const isis::Pdu& pdu)
{
    using namespace isis;
    for (const Tlv& tlv : pdu.tlvs) {
        view_entries<Area, NarrowIsReach, LanNeighbor, LspEntry, IsReach, NarrowIpReach, NarrowExternalIpReach,
                     ProtocolSupported, Ipv4Interface, Ipv4Reach, Restart, Ipv6Interface, Ipv6Reach, ThreeWay,
                     BfdEnabled, Topology, MtIsReach, MtIpv4Reach, MtIpv6Reach>(tlv);
    }
    std::ignore = is_neighbors(pdu.tlvs);
    if (pdu.as<Lsp>() != nullptr) {
        std::ignore = checksum_valid(pdu);
        require(checksum_valid(sealed(pdu)), "a sealed LSP has a valid checksum");
    }
    for (const auto algorithm : {Algorithm::cleartext, Algorithm::hmac_md5, Algorithm::hmac_sha_256}) {
        std::ignore = is_authentic(pdu, {algorithm, "secret"});
    }
}

void test(wire::ByteView bytes)
{
    const wire::Frame frame = wire::decode_frame(bytes);
    std::ignore = std::tuple(dissect::summary_of(frame), dissect::fields_of(frame));
    if (const auto* datagram = frame.as<wire::OspfDatagram>()) {
        view(*datagram);
    } else if (const auto* pdu = frame.as<isis::Pdu>()) {
        view(*pdu);
    }
    if (frame.as<wire::OtherPayload>() == nullptr && frame.as<wire::Undecodable>() == nullptr) {
        require(wire::decode_frame(encode(frame)) == frame, "a frame survives a round trip");
    }
}

} // namespace
} // namespace gracecheck::fuzz

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size)
{
    gracecheck::fuzz::test({data, size});
    return 0;
}
