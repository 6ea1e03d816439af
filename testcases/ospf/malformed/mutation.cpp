// Changes to a grace-LSA (RFC 3623 Appendix A, RFC 5187 2.2). No change turns the grace-LSA into an LSA that routes
// depend on, or into an LSA of the DUT or the witness. A correct DUT therefore keeps serving the witness.
#include "testcases/ospf/malformed/mutation.hpp"

#include "script/story.hpp"
#include "testcases/addresses.hpp"
#include "testcases/sweep/dice.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases::ospf {
namespace {

using namespace wire::ospf;
using sweep::counted;
using sweep::Dice;

/// Each changes one layer, and returns what it did, to follow "with".
template <class Layer>
using Mutation = std::string (*)(Layer&, Dice&);

using Tlvs = std::vector<GraceTlv>;

constexpr std::size_t word = 4;

std::string name_of(const GraceTlv& tlv)
{
    constexpr std::array names{"grace period", "restart reason", "interface address"};
    return tlv.type >= GraceTlv::period_type && tlv.type <= GraceTlv::address_type
               ? fmt::format("the {} TLV", names.at(tlv.type - 1))
               : fmt::format("the TLV of type {}", tlv.type);
}

Tlvs::iterator any_of(Tlvs& tlvs, Dice& dice)
{
    return tlvs.begin() + static_cast<std::ptrdiff_t>(dice.below(tlvs.size()));
}

void put(Tlvs& tlvs, const GraceTlv& tlv)
{
    const auto old = std::ranges::find(tlvs, tlv.type, &GraceTlv::type);
    (old != tlvs.end() ? *old : tlvs.emplace_back()) = tlv;
}

std::string extreme_period(Tlvs& tlvs, Dice& dice)
{
    // Around LSRefreshTime and MaxAge, and where seconds or milliseconds overflow a field.
    const Seconds period(dice.one_of<std::uint32_t>(
        {0, 1, 2, 1800, 1801, 3600, 0xffff, 0x10000, 2'147'484, 4'294'968, 0x7fffffff, 0x80000000, 0xffffffff}));
    put(tlvs, grace_period_tlv(period));
    return fmt::format("a grace period of {} s", period.count());
}

std::string undefined_reason(Tlvs& tlvs, Dice& dice)
{
    const auto reason = dice.one_of<std::uint8_t>({4, 5, 16, 127, 128, 255});
    put(tlvs, {GraceTlv::reason_type, {reason}});
    return fmt::format("restart reason {}", reason);
}

std::string foreign_address(Tlvs& tlvs, Dice& dice)
{
    const auto address = dice.one_of<wire::Ipv4Address>({{},
                                                         {0xffffffff},
                                                         all_spf_routers,
                                                         address_on(test_link, dut_host).address,
                                                         address_on(test_link, 99).address});
    put(tlvs, interface_address_tlv(address));
    return "the interface address " + address.str();
}

std::string unknown_tlv(Tlvs& tlvs, Dice& dice)
{
    GraceTlv tlv{dice.one_of<std::uint16_t>({0, 4, 0x0100, 0x7fff, 0x8000, 0xffff})};
    tlv.value = dice.octets(dice.below(13));
    const std::size_t position = dice.below(tlvs.size() + 1);
    tlvs.insert(tlvs.begin() + static_cast<std::ptrdiff_t>(position), tlv);
    return fmt::format("a TLV of type {} and length {} at position {}", tlv.type, tlv.value.size(), position + 1);
}

std::string removed_tlv(Tlvs& tlvs, Dice& dice)
{
    const auto tlv = any_of(tlvs, dice);
    const std::string name = name_of(*tlv);
    tlvs.erase(tlv);
    return name + " left out";
}

std::string repeated_tlv(Tlvs& tlvs, Dice& dice)
{
    const GraceTlv tlv = *any_of(tlvs, dice);
    const auto copies = dice.one_of<std::size_t>({1, 2, 7, 50});
    tlvs.insert(tlvs.end(), copies, tlv);
    return fmt::format("{} included {} times", name_of(tlv), copies + 1);
}

std::string reordered_tlvs(Tlvs& tlvs, Dice& /*dice*/)
{
    std::ranges::reverse(tlvs);
    return "the TLVs in reverse order";
}

std::string retyped_tlv(Tlvs& tlvs, Dice& dice)
{
    GraceTlv& tlv = *any_of(tlvs, dice);
    const std::string name = name_of(tlv);
    tlv.type = static_cast<std::uint16_t>((tlv.type + dice.below(2)) % GraceTlv::address_type + 1);
    return fmt::format("{} marked as type {}", name, tlv.type);
}

std::string resized_value(Tlvs& tlvs, Dice& dice)
{
    GraceTlv& tlv = *any_of(tlvs, dice);
    tlv.value.resize(dice.one_of<std::size_t>({0, 2, 3, 5, 8, 16, 255, 256}), 0xff);
    return fmt::format("{} in {}", counted(tlv.value.size(), "octet"), name_of(tlv));
}

std::string false_length(Tlvs& tlvs, Dice& dice)
{
    GraceTlv& tlv = *any_of(tlvs, dice);
    // The greatest ones wrap around when the header and the padding are added in 16 bits.
    tlv.length = dice.one_of<std::uint16_t>({0, 2, 5, 8, 12, 0x0100, 0x7fff, 0x8000, 0xfff8, 0xfffc, 0xfffd, 0xffff});
    return fmt::format("{} claiming {} octets", name_of(tlv), *tlv.length);
}

std::string wrong_padding(Tlvs& tlvs, Dice& dice)
{
    GraceTlv& tlv = *any_of(tlvs, dice);
    const std::size_t due = (word - tlv.value.size() % word) % word;
    tlv.padding = wire::Bytes(dice.one_of<std::size_t>({due == 0 ? 1U : 0U, due == 0 ? word : due, due + word}), 0xff);
    return fmt::format("{} padded by {} of ones", name_of(tlv), counted(tlv.padding->size(), "octet"));
}

std::string cut_body(Lsa& lsa, Dice& dice)
{
    // Mostly whole words, since many routers drop any other LSA before they look at its type.
    const std::size_t cut = std::min(dice.one_of<std::size_t>({1, 2, 4, 4, 4, 8, 12, 1000}), lsa.body.size());
    lsa.body.resize(lsa.body.size() - cut);
    return counted(cut, "octet") + " cut off its end";
}

std::string longer_body(Lsa& lsa, Dice& dice)
{
    const wire::Bytes more = dice.octets(dice.one_of<std::size_t>({1, 4, 4, 8, 64}));
    lsa.body.insert(lsa.body.end(), more.begin(), more.end());
    return counted(more.size(), "random octet") + " after its TLVs";
}

std::string extreme_age(Lsa& lsa, Dice& dice)
{
    lsa.header.age = dice.one_of<std::uint16_t>(
        {0, 1800, max_age - 1, max_age, max_age, max_age + 1, 0x7fff, do_not_age, do_not_age | max_age, 0xffff});
    return fmt::format("an LS age of {}", lsa.header.age);
}

/// The opaque ID in OSPFv2, and the Interface ID in OSPFv3.
std::string other_id(Lsa& lsa, Dice& dice)
{
    const auto id = dice.one_of<std::uint32_t>({1, 2, 0xff, 0xffff, 0x800000, 0xffffff});
    LsaKey& key = lsa.header.key;
    key.id = version_of(key.type) == Version::v2 ? opaque_id(3, id) : wire::Ipv4Address{id << 8U | id};
    return "the Link State ID " + key.id.str();
}

std::string other_scope(Lsa& lsa, Dice& dice)
{
    LsType& type = lsa.header.key.type;
    if (version_of(type) == Version::v2) {
        type = dice.one_of({LsType::area_opaque, LsType::as_opaque});
        return fmt::format("LS type {}", static_cast<int>(type));
    }
    // The U-bit and the two of the scope.
    const auto code = static_cast<std::uint16_t>(dice.between(1, 7) << 13U | static_cast<std::uint16_t>(type));
    type = v3_type(code);
    return fmt::format("LS type {:#06x}", code);
}

std::string other_router(Lsa& lsa, Dice& dice)
{
    RouterId& router = lsa.header.key.advertising_router;
    router = dice.one_of<RouterId>({{}, wire::ipv4(198, 18, 0, 99), {0xffffffff}});
    return "the Advertising Router " + router.str();
}

std::string repeated_lsa(LinkStateUpdate& update, Dice& /*dice*/)
{
    update.lsas.push_back(update.lsas.front());
    return "a second copy in the same update";
}

std::string excess_octets(LinkStateUpdate& update, Dice& dice)
{
    update.excess = dice.octets(dice.one_of<std::size_t>({1, 4, lsa_header_size - 1}));
    return counted(update.excess.size(), "stray octet") + " at the end of the update";
}

// In the order in which they apply. What repeats a TLV comes before what enlarges one, so that the packet fits.
constexpr std::array<Mutation<Tlvs>, 11> of_tlvs{extreme_period, undefined_reason, foreign_address, unknown_tlv,
                                                 removed_tlv,    repeated_tlv,     reordered_tlvs,  retyped_tlv,
                                                 resized_value,  false_length,     wrong_padding};
constexpr std::array<Mutation<Lsa>, 6> of_lsa{cut_body, longer_body, extreme_age, other_id, other_scope, other_router};
constexpr std::array<Mutation<LinkStateUpdate>, 2> of_update{repeated_lsa, excess_octets};

} // namespace

MutatedUpdate mutate(std::uint32_t seed, const Lsa& valid)
{
    Dice dice(seed);
    const std::vector<std::size_t> chosen = dice.few_of(of_tlvs.size() + of_lsa.size() + of_update.size());
    std::vector<std::string> changes;
    std::size_t position = 0;
    const auto apply = [&](const auto& mutations, auto& layer) {
        for (const auto mutation : mutations) {
            if (std::ranges::binary_search(chosen, position++)) {
                changes.push_back(mutation(layer, dice));
            }
        }
    };

    GraceLsa body = *decode_body<GraceLsa>(valid);
    apply(of_tlvs, body.tlvs);
    Lsa lsa{valid.header, body.encode()};
    apply(of_lsa, lsa);
    LinkStateUpdate update{{sealed(lsa)}};
    apply(of_update, update);
    return {std::move(update), "a grace-LSA with " + script::in_prose(changes)};
}

} // namespace gracecheck::testcases::ospf
