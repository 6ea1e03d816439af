#include "judge/launch.hpp"

#include "judge/isis_restart.hpp"
#include "judge/ospf_restart.hpp"

namespace gracecheck::judge {
namespace {

const Record* hello_before(const Trace& trace, const Record& record, Sender sender)
{
    return trace.last([&](const Record& each) {
        return each.number < record.number && each.link == record.link && each.sender == sender && is_hello(each);
    });
}

/// The DUT no longer shows a neighbor, although that neighbor still sends hellos.
bool forgets_neighbor(const Trace& trace, const Record& hello)
{
    const Record* earlier = hello_before(trace, hello, Sender::dut);
    const Record* received = hello_before(trace, hello, Sender::tester);
    return !shows_neighbor(hello) && earlier != nullptr && shows_neighbor(*earlier) && received != nullptr &&
           hello.time - received->time < trace.silence_limit / 2;
}

} // namespace

bool is_hello(const Record& record)
{
    return record.frame.ospf<wire::ospf::Hello>() != nullptr || record.frame.isis<wire::isis::Hello>() != nullptr;
}

bool shows_neighbor(const Record& record)
{
    using namespace wire::isis;
    if (const auto* hello = record.frame.ospf<wire::ospf::Hello>()) {
        return !hello->neighbors.empty();
    }
    if (!is_hello(record)) {
        return false;
    }
    const std::optional<ThreeWay> three_way = first<ThreeWay>(isis::tlvs_of(record));
    return three_way ? three_way->state != ThreeWayState::down : first<LanNeighbor>(isis::tlvs_of(record)).has_value();
}

bool begins_anew(const Trace& trace, const Record& record, bool announced)
{
    using wire::ospf::DatabaseDescription;
    if (record.sender != Sender::dut) {
        return false;
    }
    if (const auto* description = record.frame.ospf<DatabaseDescription>()) {
        return description->has(DatabaseDescription::initialize);
    }
    if (record.frame.isis<wire::isis::Hello>() != nullptr) {
        if (const auto restart = isis::restart_of(record); restart && (restart->rr || restart->sa)) {
            return true;
        }
    }
    return is_hello(record) ? forgets_neighbor(trace, record) : !announced && ospf::own_grace_lsa(record) != nullptr;
}

} // namespace gracecheck::judge
