#include "script/pair.hpp"

namespace gracecheck::script {
namespace {

/// How a DUT numbers the link to its witness.
constexpr wire::LinkId outer{1};
/// A frame takes this long in virtual time.
constexpr Duration virtual_step = 1ms;

} // namespace

void Pair::start_in(Lab& lab, const dut::Setup& restarter, const dut::Setup& helper)
{
    setups_ = {restarter, helper};
    dut::Setup whole = restarter;
    whole.interfaces.push_back(helper.interfaces.at(index_of(outer)));
    lab.step("A fresh helper starts.");
    lab.name_dut("restarter");
    lab.start_dut(whole, {});
}

void Pair::start(const dut::Setup& /*setup*/)
{
    sides_[0].device->start(setups_[0]);
    sides_[1].device->start(setups_[1]);
}

dut::Device::Status Pair::poll()
{
    Status status = sides_[0].device->poll();
    const Status helper = sides_[1].device->poll();
    if (status.death || helper.death) {
        dead_ = status.death ? Role::restarter : Role::helper;
    }
    status.busy |= helper.busy;
    status.death = status.death ? status.death : helper.death;
    return status;
}

std::uint16_t Pair::mtu(wire::LinkId link) const
{
    return sides_.at(link == beside(Role::helper) ? 1 : 0).network->mtu(link == between ? between : outer);
}

void Pair::send(wire::LinkId link, wire::ByteView frame)
{
    if (link == between) {
        throw std::logic_error("the tester does not speak on the link between two DUTs");
    }
    sides_.at(link == beside(Role::helper) ? 1 : 0).network->send(outer, frame);
}

std::vector<lab::Arrival> Pair::receive(Time deadline)
{
    std::vector<lab::Arrival> arrivals;
    do {
        Time until = std::min(deadline, now() + virtual_step);
        if (wait_) {
            wait_(deadline);
            until = {};
        }
        take_in(0, until, arrivals);
        take_in(1, until, arrivals);
    } while (arrivals.empty() && now() < deadline);
    return arrivals;
}

void Pair::take_in(std::size_t side, Time deadline, std::vector<lab::Arrival>& arrivals)
{
    for (lab::Arrival& arrival : sides_.at(side).network->receive(deadline)) {
        if (arrival.link == between) {
            sides_.at(1 - side).network->send(between, arrival.bytes);
            const wire::Frame frame = wire::decode_frame(arrival.bytes);
            if (const auto* probe = frame.as<wire::Probe>()) {
                crossed_.emplace(probe->flow, probe->sequence);
                continue;
            }
        } else {
            arrival.link = beside(static_cast<Role>(side));
        }
        const auto position = std::ranges::upper_bound(arrivals, arrival.time, {}, &lab::Arrival::time);
        arrivals.insert(position, std::move(arrival));
    }
}

} // namespace gracecheck::script
