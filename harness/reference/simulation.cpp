#include "reference/simulation.hpp"

#include "dut/configuration.hpp"
#include "reference/variations.hpp"

#include <fmt/core.h>

#include <random>

namespace gracecheck::reference {
namespace {

constexpr Duration boot_time = 500ms;

} // namespace

std::uint32_t seed_for(std::string_view case_id, std::uint32_t run_seed)
{
    // A scenario takes the same course under any name.
    case_id = case_id.starts_with("user/") ? "user" : case_id;
    std::vector<std::uint32_t> words(case_id.begin(), case_id.end());
    words.push_back(run_seed);
    std::array<std::uint32_t, 1> seed{};
    std::seed_seq(words.begin(), words.end()).generate(seed.begin(), seed.end());
    return seed.front();
}

void Simulation::start(const dut::Setup& setup)
{
    const dut::File& file = profile_.files.front();
    const std::string text = dut::render(file.text_template, setup, profile_.timers);
    keep_configuration(setup, {{file.path, text}});
    settings_ = parse_settings(text);
    settings_.seed = seed_;
    bfd_ = std::make_unique<BfdService>(settings_);
    note("starting with no saved state");
    status_.death.reset();
    storage_ = {};
    routes_.clear();
    route_cache_.clear();
    uninstalled_.clear();
    shut_down(false, boot_time);
}

void Simulation::begin(std::string_view action)
{
    note(action);
    touched_ = true;
    if (action == "restart" || action == "crash" || action == "reboot") {
        shut_down(action != "reboot", settings_.switches.time(Quantity("outage")).value_or(boot_time));
    } else if (router_ && action == "planned_restart") {
        router_->plan_restart(true);
        planned_restart_at_ = now_ + 2 * profile_.timers.hello_interval;
    } else if (router_ && action == "withdraw_external") {
        router_->withdraw_external();
    } else if (router_ && action == "disable_helper") {
        router_->disable_helper();
    } else if (router_) {
        router_->plan_restart(action == "prepare_restart");
    }
}

dut::Device::Status Simulation::poll()
{
    if (now_ >= planned_restart_at_) {
        planned_restart_at_ = never;
        Simulation::begin("restart");
    }
    status_.busy = boot_at_ != never || planned_restart_at_ != never;
    return status_;
}

std::vector<speaker::Transmission> Simulation::run_dut(const std::vector<speaker::Transmission>& frames)
{
    if (now_ >= boot_at_) {
        boot_at_ = never;
        status_.last_launch = now_;
        router_ = boot(settings_, storage_, restarts_, now_);
        touched_ = true;
    }
    std::vector<speaker::Transmission> output;
    try {
        for (const auto& [link, frame] : frames) {
            if (const auto* probe = frame.as<wire::Probe>()) {
                if (auto forwarded = forward(*probe)) {
                    output.push_back(std::move(*forwarded));
                }
            } else if (frame.as<wire::BfdDatagram>() != nullptr) {
                touched_ |= bfd_->receive(link, frame, router_.get(), now_);
            } else if (router_) {
                hand_over(link, frame);
            }
        }
        while (router_ && !unhandled_.empty() && unhandled_.begin()->first <= now_) {
            const auto [link, frame] = std::move(unhandled_.extract(unhandled_.begin()).mapped());
            router_->node().receive(link, frame, now_);
        }
        touched_ |= bfd_->run(router_.get(), now_, output);
        if (router_) {
            speaker::Node& node = router_->node();
            std::ranges::move(std::exchange(touched_, false) ? node.advance(now_) : node.advance_if_due(now_),
                              std::back_inserter(output));
            if (std::optional<Routes> routes = router_->take_routes()) {
                uninstalled_.emplace(now_ + settings_.switches.time(Quantity("forwarding_delay")).value_or(0s),
                                     std::move(*routes));
            }
        }
        while (!uninstalled_.empty() && uninstalled_.begin()->first <= now_) {
            routes_ = std::move(uninstalled_.extract(uninstalled_.begin()).mapped());
            route_cache_.clear();
            note(fmt::format("{} routes installed", routes_.size()));
        }
    } catch (const std::runtime_error& crash) {
        status_.death = fmt::format("the router crashed: {}", crash.what());
        router_.reset();
    }
    return output;
}

void Simulation::hand_over(wire::LinkId link, const wire::Frame& frame)
{
    Time due = now_ + handling_of(frame);
    // A packet that is overtaken would look like a replay (RFC 2328 D.5.3).
    const auto* ospf = frame.as<wire::OspfDatagram>();
    const bool must_queue = ospf != nullptr && sequence_of(ospf->packet) && !unhandled_.empty();
    if (must_queue) {
        due = std::max(due, unhandled_.rbegin()->first);
    }
    if (due > now_ || must_queue) {
        unhandled_.emplace(due, speaker::Transmission{link, frame});
    } else {
        router_->node().receive(link, frame, now_);
    }
}

Time Simulation::dut_wakeup() const
{
    return std::min({router_ ? router_->node().next_wakeup() : boot_at_, bfd_->next_wakeup(),
                     router_ && !unhandled_.empty() ? unhandled_.begin()->first : never,
                     uninstalled_.empty() ? never : uninstalled_.begin()->first});
}

Duration Simulation::handling_of(const wire::Frame& frame) const
{
    const Switches& switches = settings_.switches;
    if (frame.isis<wire::isis::Hello>() != nullptr || frame.ospf<wire::ospf::Hello>() != nullptr) {
        return switches.time(Quantity("hello_handling")).value_or(0s);
    }
    if (frame.isis<wire::isis::Lsp>() != nullptr || frame.ospf<wire::ospf::LinkStateUpdate>() != nullptr) {
        return switches.time(Quantity("update_handling")).value_or(0s);
    }
    return frame.protocol() ? switches.time(Quantity("exchange_handling")).value_or(0s) : 0s;
}

void Simulation::shut_down(bool restart, Duration outage)
{
    if (router_ && restart) {
        router_->shut_down();
    }
    unhandled_.clear();
    bfd_->on_outage(restart);
    router_.reset();
    restarts_ = restart;
    boot_at_ = now_ + outage;
}

std::optional<speaker::Transmission> Simulation::forward(wire::Probe probe)
{
    const auto [cached, is_new] = route_cache_.try_emplace(probe.destination);
    const std::set<Route>*& best = cached->second;
    if (is_new) {
        // Of the prefixes that contain one address, the longer comes later.
        for (const auto& [prefix, route] : routes_) {
            best = contains(prefix, probe.destination) ? &route : best;
        }
    }
    if (best == nullptr || --probe.hop_limit == 0) {
        return std::nullopt;
    }
    // The hash of a flow is its host number, so the first host of a network takes the first next hop.
    const auto* v4 = std::get_if<wire::Ipv4Address>(&probe.destination);
    const std::size_t host =
        v4 != nullptr ? v4->value & 0xffU : std::get<wire::Ipv6Address>(probe.destination).octets.back();
    const Route& hop = *std::next(best->begin(), static_cast<std::ptrdiff_t>((host + best->size() - 1) % best->size()));
    return speaker::Transmission{hop.link, {hop.mac, settings_.ports.at(index_of(hop.link)).mac, probe}};
}

void Simulation::note(std::string_view event)
{
    write_log(now_, "sim", event);
}

} // namespace gracecheck::reference
