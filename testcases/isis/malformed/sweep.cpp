// Restart TLVs that a seed has mutated, from a neighbor that stays adjacent.
#include "testcases/sweep/sweep.hpp"

#include "testcases/isis/helping.hpp"
#include "testcases/isis/malformed/mutation.hpp"

namespace gracecheck::testcases::isis {
namespace {

using sweep::Stimulus;

constexpr std::size_t default_size = 64;

class RestartStage : public sweep::Stage {
public:
    RestartStage(Lab& lab, const Network& network)
        : lab_(&lab), scene_(lab, network), circuit_(scene_.circuits().front())
    {
    }

    sweep::Mutant send_mutant(std::uint32_t seed) override
    {
        speaker::Transmission hello = scene_.hello(scene_.neighbor(), circuit_.level, {});
        Pdu& pdu = std::get<Pdu>(hello.frame.payload);
        const MutatedHello mutant = mutate(seed, pdu, dut_id);
        pdu = mutant.pdu;
        const Record& sent = lab_->send_malformed(
            hello, says("sends a hello that has " + mutant.description + " (seed " + std::to_string(seed) + ")"));
        mutant_time_ = sent.time;
        const auto acknowledges = [hellos = any_hello(circuit_)](const Record& record) {
            const Restart restart = hellos.matches(record) ? restart_of(record).value_or(Restart{}) : Restart{};
            return restart.ra || restart.pa;
        };
        return {{&sent, {"an RA or PA", acknowledges}, sweep::pace}, mutant.description};
    }

    /// A router takes a PSNP only over an adjacency that is up (RFC 1142 7.3.15.2).
    std::optional<Stimulus> send_request() override
    {
        using namespace wire::isis;
        if (const std::optional<Time> sent = std::exchange(mutant_time_, std::nullopt)) {
            // The DUT gets time to act on the mutant. A normal hello then ends whatever state that has left it in.
            lab_->run_until(*sent + sweep::pace);
            scene_.send(scene_.neighbor(), {});
        }
        if (scene_.neighbor().state_of(dut_id, circuit_.level) != AdjacencyState::up) {
            return std::nullopt;
        }
        const Pdu request{Psnp{circuit_.level, {neighbor_id}}, {to_tlv(LspEntry{1200, {{witness_id}}})}};
        return Stimulus{
            &lab_->send(scene_.neighbor().frame(circuit_.level, request), says("requests the witness's LSP")),
            lsp(circuit_, {{witness_id}}), scene_.timing().tolerance};
    }

    Stimulus send_control() override
    {
        scene_.go_silent();
        return {&scene_.request(), hello_with(circuit_, {.ra = true}), scene_.timing().next_hello};
    }

    Stimulus flood() override
    {
        const SystemId remote = system_id(1, 1);
        return {&scene_.flood(scene_.witness(), circuit_.level, remote),
                acknowledgment_of({witness_link, circuit_.level}, {{remote}}, scene_.sequence(1)),
                lab_->timers().psnp_interval + scene_.timing().tolerance};
    }

    [[nodiscard]] judge::Condition serves_witness() const override
    {
        return lsp_lists(circuit_.level, {dut_id}, {witness_id});
    }
    [[nodiscard]] Duration reaction() const override { return scene_.timing().reaction; }
    [[nodiscard]] Duration recovery() const override
    {
        return 2 * scene_.timing().election + scene_.timing().synchronization;
    }

private:
    [[nodiscard]] std::string says(const std::string& act) const { return Scene::says(scene_.neighbor(), act); }

    Lab* lab_;
    Helping scene_;
    Circuit circuit_;
    std::optional<Time> mutant_time_; ///< When the last mutant was sent, until a normal hello follows.
};

/// On a LAN only the DIS answers a PSNP.
std::vector<Network> networks()
{
    return {{Role::point_to_point, Levels::two}, {Role::dis, Levels::one}};
}

CASE("isis/malformed/sweep", "The DUT survives a series of mutated Restart TLVs", networks(),
     needs("helper") + script::Needs{.baffles_monitors = true}, covers(sweep::serves_others))
{
    sweep::run(lab, default_size, [&] { return std::make_unique<RestartStage>(lab, variant); });
}

} // namespace
} // namespace gracecheck::testcases::isis
