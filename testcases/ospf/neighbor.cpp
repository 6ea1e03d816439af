#include "testcases/ospf/neighbor.hpp"

namespace gracecheck::testcases::ospf {

GraceLsa Neighbor::grace_tlvs(const Grace& grace) const
{
    GraceLsa body{{grace_period_tlv(grace.period.value_or(timing_.long_period)), restart_reason_tlv(grace.reason)}};
    if (adjacency_.kind != Adjacency::Kind::point_to_point) {
        body.tlvs.push_back(interface_address_tlv(address()));
    }
    return body;
}

Lsa Neighbor::grace_lsa(const GraceLsa& tlvs, Seconds age)
{
    last_grace_lsa_ =
        sealed({{.age = seconds_field<std::uint16_t>(age), .key = grace_lsa_key(id()), .sequence = next_sequence_++},
                tlvs.encode()});
    return last_grace_lsa_;
}

const Record& Neighbor::announce(const Lsa& lsa)
{
    router_->flood(lsa);
    return delivered(update_with(link(), lsa.header.key), lsa.header);
}

void Neighbor::go_down()
{
    router_->stop();
    went_down_ = lab_->now();
}

const Record& Neighbor::restart(const Lsa& lsa)
{
    const Record& announcement = announce(lsa);
    go_down();
    return announcement;
}

const Record& Neighbor::crash(Duration outage)
{
    next_hello();
    go_down();
    lab_->run_for(outage);
    return lab_->send(router_->frame(LinkStateUpdate{{grace_lsa({.reason = RestartReason::unknown, .age = 1s})}}));
}

const Record& Neighbor::come_back(NeighborState limit)
{
    router_->hold(limit);
    router_->start(speaker::ospf::Start::graceful);
    return next_hello();
}

const Record& Neighbor::next_hello()
{
    const auto own_hello = [&](const Record& record) {
        return record.frame.ospf<Hello>() != nullptr && record.frame.as<wire::OspfDatagram>()->packet.router_id == id();
    };
    return lab_->next_sent({"a hello", own_hello}, timing_.hello + timing_.tolerance);
}

void Neighbor::come_back_and_stall(NeighborState limit)
{
    const Record& hello = come_back(limit);
    lab_->require_dut(any_description(link()), hello, timing_.adjacency);
    lab_->require(
        "the restarting router has begun the database exchange",
        [&] { return router_->state_of(adjacency_.dut.id) == limit; }, timing_.adjacency);
}

void Neighbor::await_full()
{
    lab_->require(id().str() + " is Full with the DUT", [&] { return is_full(); }, timing_.adjacency);
}

const Record& Neighbor::flush_grace_lsa()
{
    last_grace_lsa_.header.age = max_age;
    return announce(last_grace_lsa_);
}

const Record& Neighbor::finish_restart()
{
    const LsaKey key = grace_lsa_key(id());
    const bool got_it_back = router_->find(key) != nullptr;
    router_->finish_restart();
    if (!got_it_back) {
        return flush_grace_lsa();
    }
    last_grace_lsa_.header.age = max_age;
    return delivered(flush_of(key), last_grace_lsa_.header);
}

Time Neighbor::expiry(const Record& announcement) const
{
    for (const Lsa& lsa : announcement.frame.ospf<LinkStateUpdate>()->lsas) {
        if (lsa.header.key == grace_lsa_key(id())) {
            if (const std::optional<Seconds> period = decode_body<GraceLsa>(lsa)->period()) {
                return announcement.time + *period - Seconds(lsa.header.age);
            }
        }
    }
    throw std::logic_error("the frame announces no grace period");
}

const Record& Neighbor::delivered(const judge::Pattern& pattern, const LsaHeader& header)
{
    const Record& sent = lab_->next_sent(pattern, timing_.tolerance);
    lab_->await_dut(acknowledgment_of(link(), header), sent, timing_.delivery);
    return sent;
}

} // namespace gracecheck::testcases::ospf
