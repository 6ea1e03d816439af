#include "testcases/bfd.hpp"

#include "judge/bfd.hpp"
#include "judge/field_id.hpp"
#include "script/story.hpp"

#include <fmt/core.h>

namespace gracecheck::testcases {
namespace {

using judge::Record;
using judge::Sender;
using speaker::bfd::Endpoint;

/// The tester may run late by the tolerance, and no session may fail for that reason.
speaker::bfd::Parameters parameters_for(const script::Lab& lab, Bfd kind = {})
{
    const Duration interval = std::max<Duration>(1s, lab.tolerance());
    return {.desired_min_tx = interval, .required_min_rx = interval, .is_independent = kind.is_neighbor_independent};
}

const wire::bfd::Control& packet_in(const Record& record)
{
    return record.frame.as<wire::BfdDatagram>()->packet;
}

} // namespace

BfdEnd::BfdEnd(script::Lab& lab, const speaker::Port& port, Bfd kind)
    : lab_(&lab), link_(port.link), kind_(kind),
      endpoint_(&lab.add<Endpoint>(Endpoint::Config{{port}, parameters_for(lab, kind), true}))
{
    lab.step(fmt::format("The neighbor runs BFD, with the C bit {}.", kind.is_neighbor_independent ? "set" : "clear"));
}

Duration BfdEnd::usual_detection(const script::Lab& lab)
{
    const speaker::bfd::Parameters parameters = parameters_for(lab);
    return parameters.detect_mult * parameters.desired_min_tx;
}

const Record& BfdEnd::last_from(Sender sender) const
{
    const judge::Pattern any = judge::bfd::any_packet(link_);
    return *lab_->last({"", [&](const Record& each) { return each.sender == sender && any.matches(each); }});
}

bool BfdEnd::await_up(Duration limit) const
{
    if (!lab_->wait_until([&] { return endpoint_->is_up(); }, limit)) {
        return false;
    }
    lab_->run_for(2 * endpoint_->parameters().desired_min_tx); // For the DUT's Poll Sequence.
    return endpoint_->is_up();
}

void BfdEnd::require_up(Duration limit) const
{
    if (!await_up(limit + usual_detection(*lab_))) {
        throw script::Inconclusive(lab_->last(judge::bfd::any_packet(link_)) == nullptr
                                       ? "the case could not be set up: the DUT sends no BFD packet"
                                       : "the case could not be set up: the BFD session does not come Up");
    }
    const wire::bfd::Control& packet = packet_in(last_from(Sender::dut));
    if (kind_.is_dut_independent && !packet.is_independent) {
        throw script::Inconclusive(
            "the profile claims 'bfd.independent', but the DUT's BFD packets have the C bit clear");
    }
    if (!kind_.is_dut_independent && packet.is_independent && kind_.is_neighbor_independent) {
        throw script::Unsupported("the case needs a DUT whose BFD packets have the C bit clear");
    }
}

BfdEnd::Failure BfdEnd::fail() const
{
    const wire::bfd::Control& duts = packet_in(last_from(Sender::dut));
    if (duts.demand ||
        std::max<Duration>(duts.required_min_rx, duts.desired_min_tx) > endpoint_->parameters().desired_min_tx) {
        throw script::Unsupported("the case needs a DUT that sends and expects a BFD packet every " +
                                  script::in_prose(endpoint_->parameters().desired_min_tx) + " or more often");
    }
    // With one session for IPv4 and one for IPv6, the last packet is that of the session that fails last.
    endpoint_->fall_silent();
    const Record& last = last_from(Sender::tester);
    lab_->step("The neighbor stops sending BFD packets.");
    return {&last, last.time + usual_detection(*lab_)};
}

const Record& BfdEnd::tell_next(const std::string& act) const
{
    const Record& sent = lab_->next_sent(judge::bfd::packet(link_, false), lab_->tolerance());
    lab_->step("The neighbor " + act + ".", sent);
    return sent;
}

const Record& BfdEnd::start_anew() const
{
    endpoint_->fall_silent();
    endpoint_->resume();
    return tell_next("starts its BFD session anew, in state Down");
}

const Record& BfdEnd::shut_down() const
{
    endpoint_->shut_down();
    return tell_next("puts its BFD session in state AdminDown");
}

bool BfdEnd::expect_detection(const Failure& failure) const
{
    // A router may delete the session at once, and so need not send a packet in state Down.
    return lab_->check(bfd_detects, *failure.last)
        .from(failure.detected + lab_->tolerance())
        .within(endpoint_->parameters().required_min_rx + lab_->tolerance())
        .dut_never_sends(judge::bfd::packet(link_, true));
}

const Record* BfdEnd::first_loss(const Record& since) const
{
    const std::deque<Record>& records = lab_->trace().records;
    const auto found = std::find_if(records.begin() + static_cast<std::ptrdiff_t>(since.number), records.end(),
                                    judge::bfd::packet(link_, false).matches);
    return found != records.end() ? &*found : nullptr;
}

void BfdEnd::expect_up_since(const Record& since) const
{
    const script::Check check = lab_->check(session_survives, since);
    const Record* loss = first_loss(since);
    if (loss == nullptr || loss->sender == Sender::dut) {
        check.until(lab_->now()).dut_never_sends(judge::bfd::packet(link_, false));
        return;
    }
    check.finds(*loss, "the DUT keeps sending BFD packets during its restart",
                judge::reading(false, judge::missing("a BFD packet within the neighbor's Detection Time")));
}

void BfdEnd::report_since(const Record& since) const
{
    const Record* loss = first_loss(since);
    if (loss == nullptr) {
        lab_->observe(bfd_measured, "the BFD session stayed Up through the restart",
                      {since.number, last_from(Sender::dut).number});
        return;
    }
    const std::string how = loss->sender == Sender::dut
                                ? "the DUT sent a BFD packet in state " + name_of(packet_in(*loss).state)
                                : "the DUT stopped sending BFD packets, and the session failed";
    const Record* back = lab_->await_dut(judge::bfd::packet(link_, true), *loss, usual_detection(*lab_));
    lab_->observe(bfd_measured,
                  back != nullptr ? fmt::format("{}; the session was Up again {:.1f} s later", how,
                                                in_seconds(back->time - loss->time))
                                  : how + "; the session did not come Up again",
                  {loss->number, (back != nullptr ? back : loss)->number});
}

} // namespace gracecheck::testcases
