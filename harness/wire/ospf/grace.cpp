#include "wire/ospf/grace.hpp"

namespace gracecheck::wire::ospf {
namespace {

Bytes zero_padding(std::size_t length)
{
    return Bytes((4 - length % 4) % 4);
}

GraceTlv read_tlv(Reader& in)
{
    GraceTlv tlv{.type = in.u16("TLV type")};
    tlv.value = in.bytes(in.u16("TLV length"), "TLV value");
    const Bytes zeros = zero_padding(tlv.value.size());
    if (Bytes padding = in.bytes(zeros.size(), "TLV padding"); padding != zeros) {
        tlv.padding = std::move(padding);
    }
    return tlv;
}

template <class Read>
auto first_value(const GraceLsa& lsa, std::uint16_t type, Read read)
{
    using Result = std::optional<std::invoke_result_t<Read, Reader&>>;
    for (const GraceTlv& tlv : lsa.tlvs) {
        if (tlv.type == type) {
            if (const auto value = decode_with(tlv.value, read)) {
                return Result(*value);
            }
        }
    }
    return Result();
}

} // namespace

GraceTlv grace_period_tlv(Seconds period)
{
    return {GraceTlv::period_type, Writer().u32(period.count()).take()};
}

GraceTlv restart_reason_tlv(RestartReason reason)
{
    return {GraceTlv::reason_type, {static_cast<std::uint8_t>(reason)}};
}

GraceTlv interface_address_tlv(Ipv4Address address)
{
    return {GraceTlv::address_type, Writer().u32(address.value).take()};
}

std::optional<Seconds> GraceLsa::period() const
{
    return first_value(*this, GraceTlv::period_type, [](Reader& in) { return Seconds(in.u32("grace period")); });
}

std::optional<RestartReason> GraceLsa::reason() const
{
    return first_value(*this, GraceTlv::reason_type,
                       [](Reader& in) { return static_cast<RestartReason>(in.u8("restart reason")); });
}

std::optional<Ipv4Address> GraceLsa::address() const
{
    return first_value(*this, GraceTlv::address_type, [](Reader& in) { return Ipv4Address{in.u32("address")}; });
}

GraceLsa GraceLsa::read(Reader& in)
{
    return {in.repeat(read_tlv)};
}

Bytes GraceLsa::encode() const
{
    Writer out;
    for (const GraceTlv& tlv : tlvs) {
        out.u16(tlv.type).u16(tlv.length ? *tlv.length : tlv.value.size());
        out.bytes(tlv.value).bytes(tlv.padding.value_or(zero_padding(tlv.value.size())));
    }
    return out.take();
}

} // namespace gracecheck::wire::ospf
