// Grace-LSAs that a seed has mutated, from a neighbor that stays adjacent.
#include "testcases/sweep/sweep.hpp"

#include "testcases/ospf/malformed/mutation.hpp"
#include "testcases/ospf/scene.hpp"

namespace gracecheck::testcases::ospf {
namespace {

using sweep::Stimulus;

/// MinLSArrival lets through about one a second.
constexpr std::size_t default_size = 20;
/// RFC 2328 Appendix B, and a margin for the DUT's clock.
constexpr Duration min_ls_arrival = 1s + 50ms;

class GraceStage : public sweep::Stage {
public:
    GraceStage(Lab& lab, const Network& network) : lab_(&lab), scene_(lab, network), served_(served_in(scene_)) {}

    sweep::Mutant send_mutant(std::uint32_t seed) override
    {
        const auto [update, description] = mutate(seed, valid_lsa());
        const LsaHeader& header = update.lsas.front().header;
        await_turn(header.key);
        const Record& sent = lab_->send_malformed(
            neighbor().frame(update), neighbor().says("sends " + description + " (seed " + std::to_string(seed) + ")"));
        return {acknowledged(sent, neighbor(), header), description};
    }

    /// A router takes requests and updates from the same neighbors (RFC 2328 10.7 and 13).
    std::optional<Stimulus> send_request() override
    {
        const std::vector<Lsa> held = neighbor().lsas_of(dut_id, LsaKind::router);
        if (!neighbor().is_full() || held.empty()) {
            return std::nullopt;
        }
        const LsaKey key = held.front().header.key;
        return Stimulus{
            &lab_->send(neighbor().frame(LinkStateRequest{{key}}), neighbor().says("requests the DUT's router-LSA")),
            update_with(neighbor().segment(), key), scene_.timing().tolerance};
    }

    Stimulus send_control() override
    {
        const Lsa lsa = valid_lsa();
        await_turn(lsa.header.key);
        return acknowledged(
            lab_->send(neighbor().frame(LinkStateUpdate{{lsa}}), neighbor().says("sends a valid grace-LSA")),
            neighbor(), lsa.header);
    }

    Stimulus flood() override
    {
        const LsaKey key = new_external_route().cause(scene_.witness().router());
        const Record& update = lab_->next_sent(update_with(witness_link, key), reaction());
        lab_->step(scene_.witness().says("floods a new AS-external-LSA"), update);
        return acknowledged(update, scene_.witness(), *carried(update, key));
    }

    [[nodiscard]] judge::Condition serves_witness() const override { return served_; }
    [[nodiscard]] Duration reaction() const override { return scene_.timing().reaction; }
    [[nodiscard]] Duration recovery() const override { return 2 * scene_.timing().adjacency; }

private:
    static judge::Condition served_in(Scene& scene)
    {
        return both(scene.witness().advertised(), hears(witness_link, witness_id));
    }

    Neighbor& neighbor() { return scene_.restarter(); }

    /// The next instance. In OSPFv2 it has all three TLVs on any network, so that a seed means one thing.
    Lsa valid_lsa()
    {
        GraceLsa body = neighbor().grace_tlvs();
        if (scene_.version() == Version::v2 && !body.address()) {
            body.tlvs.push_back(interface_address_tlv(neighbor().address()));
        }
        return neighbor().grace_lsa(body, 1s);
    }

    /// A router drops an instance unread if it has installed the last one within MinLSArrival (RFC 2328 13 (5a)).
    void await_turn(const LsaKey& key)
    {
        if (last_key_) {
            // The DUT has answered a request since the last LSA, so the DUT has processed that LSA.
            open_from_[*last_key_] = lab_->now() + min_ls_arrival;
            lab_->run_until(std::max(open_from_[key], lab_->now() + sweep::pace));
        }
        last_key_ = key;
    }

    [[nodiscard]] Stimulus acknowledged(const Record& sent, const Neighbor& by, const LsaHeader& header) const
    {
        return {&sent, acknowledgment_of(by.segment(), header), scene_.timing().delivery};
    }

    Lab* lab_;
    Scene scene_;
    judge::Condition served_;
    std::optional<LsaKey> last_key_;
    std::map<LsaKey, Time> open_from_;
};

CASE("ospf/malformed/sweep", "The DUT survives a series of mutated grace-LSAs", on(p2p, dut_dr),
     needs("helper") + script::Needs{.baffles_monitors = true}, covers(sweep::serves_others))
{
    sweep::run(lab, default_size, [&] { return std::make_unique<GraceStage>(lab, variant); });
}

} // namespace
} // namespace gracecheck::testcases::ospf
