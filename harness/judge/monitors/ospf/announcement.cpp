// How a restart is announced: RFC 3623 2.1, section 5 and Appendix A.
#include "judge/monitors/ospf/form.hpp"
#include "judge/monitors/ospf/restart.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

constexpr const char* before_hello = "rfc3623/5/grace-lsa-before-hello";
constexpr Duration ls_refresh_time = 1800s;
/// More than any InfTransDelay and the rounding of LS age.
constexpr Duration age_allowance = 20s;

Origin origin_of(const Port& port)
{
    Origin origin{.uses_checksums = port.uses_checksums};
    if (!port.last_hello || port.blended) {
        return origin;
    }
    if (const auto* address = std::get_if<wire::Ipv4Address>(&port.key.address); address == nullptr) {
        // Until a neighbour has answered, the hello may be that of another interface that looks the same.
        const auto is_paired = [](const auto& each) { return each.second.peer != nullptr; };
        const bool is_sure = std::ranges::any_of(port.contacts, is_paired) &&
                             port.last_hello.time - port.steady_since >= port.longest_pause();
        origin.interface_id = is_sure ? std::optional(port.hello.interface_id) : std::nullopt;
    } else if (port.hello.designated_router.value != 0) {
        origin.address = *address;
    }
    return origin;
}

} // namespace

void Restart::judge_request(const Port& sender, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark)
{
    Request& request = requests_.at(&sender);
    for (const FormCheck& check : form_of(datagram.packet, lsa, origin_of(sender))) {
        ledger_.judge({check.requirement, name_, check.expected}, check.holds, Proof::form, check.observed, {mark});
        request.is_sound &= check.holds;
    }
    if (request.period > 0s) {
        ledger_.judge(rule("rfc3623/2.1/period-limit", "asks for 1800 s at most"), request.period <= ls_refresh_time,
                      Proof::form, fmt::format("it asks for {} s", request.period / 1s), {mark});
    }
    judge_age(sender, lsa, mark);

    const bool to_dr = datagram.destination == wire::IpAddress(all_d_routers) ||
                       datagram.destination == wire::IpAddress(all_d_routers_v3);
    // A later copy may be a retransmission, which is unicast.
    if (const bool is_first = !request.earlier_expiry; is_first || (to_dr && !back_)) {
        first_copies_.push_back(
            {&sender, mark,
             is_first && restart_reason_of(lsa) ? std::optional(check_unplanned_reason(lsa)) : std::nullopt,
             check_unplanned_destination(datagram.destination), to_dr});
        judge_first_copies();
    }
    if (mark.frame == announced_.frame) {
        find_earlier_crash(sender, mark);
    } else if (is_unplanned() && back_ && !request.earlier_expiry && sender.last_hello.is_after(back_) &&
               !sender.blended) {
        ledger_.broken(rule(before_hello, "sends its grace-LSA before any hello after an outage"), Proof::completeness,
                       "its hello comes first " + context_.on(sender.key.link), {sender.last_hello, mark});
    }
}

void Restart::judge_age(const Port& sender, const Lsa& lsa, Mark mark)
{
    // Had it been that old, a database exchange since its birth would have brought it out.
    const Time birth = birth_of(lsa.header, mark.time);
    for (const auto& [neighbor, contact] : sender.contacts) {
        if (mark.frame == announced_.frame && contact.finished && contact.opened.time > birth + age_allowance &&
            mark.time - contact.progress.time > windows_.retransmission) {
            ledger_.broken(rule("rfc3623/2.1/grace-lsa-contents", "originates its grace-LSA with age 0"),
                           Proof::completeness,
                           fmt::format("it has age {}, but did not exist {} earlier", (mark.time - birth) / 1s,
                                       span(contact.described, mark)),
                           {contact.described, mark});
        }
    }
}

void Restart::judge_retransmission(const Port& sender, Mark now)
{
    for (const Help& help : helps_) {
        const Request* request = request_for(help);
        // It has to have stayed up for long enough.
        if (help.adjacency.own == &sender && request != nullptr && !back_ && !exit_ && !help.acknowledged &&
            !request->repeated && help.adjacency.from_peer().takes_opaque_lsas != false &&
            now.time > request->sent.time + windows_.retransmission + windows_.tolerance) {
            ledger_.untimely(
                rule("rfc3623/2.1/grace-lsa-retransmitted", "repeats its grace-LSA until it is acknowledged"),
                Proof::completeness,
                fmt::format("{} has not acknowledged it, and it has not come again within {}",
                            help.adjacency.peer->key.router.str(), span(request->sent, now)),
                {request->sent, now});
        }
    }
}

void Restart::find_earlier_crash(const Port& sender, Mark mark)
{
    const auto forgot_neighbor = [&](const Help& help) {
        // The neighbour has been heard all along, so it is no time-out that has emptied the list.
        const Mark forgot = help.adjacency.own->forgot;
        return help.adjacency.own == &sender && forgot.frame == sender.last_hello.frame &&
               help.adjacency.peer->is_steady(forgot.time - sender.dead_interval(), mark.time);
    };
    if (std::ranges::any_of(helps_, forgot_neighbor)) {
        const Mark hello = sender.forgot;
        back_ = hello;
        ledger_.note(hello, name_ + " had come back before that: its hello lists no neighbour");
        ledger_.broken(rule(before_hello, "sends its grace-LSA before any hello after an outage"), Proof::completeness,
                       fmt::format("its hello is ahead by {}", span(hello, mark)), {hello, mark});
        judge_unplanned(hello);
        return;
    }
    const auto fell_silent = [&](const Help& help) {
        const Port& own = *help.adjacency.own;
        return mark.time - own.last_hello.time > own.longest_pause() &&
               help.adjacency.peer->is_steady(own.last_hello.time, mark.time);
    };
    if (!helps_.empty() && std::ranges::all_of(helps_, fell_silent)) {
        const Mark last = sender.last_hello;
        ledger_.note(mark, fmt::format("{} had been silent for {} before that", name_, span(last, mark)));
        judge_unplanned(last);
    }
}

void Restart::judge_unplanned(Mark evidence)
{
    if (ledger_.account) {
        ledger_.account->kind = "unplanned-restart";
    }
    outage_ = evidence;
    judge_first_copies();
}

void Restart::judge_first_copies()
{
    if (!is_unplanned()) {
        return;
    }
    for (auto copy = first_copies_.begin(); copy != first_copies_.end();) {
        const auto judge = [&](const RuleCheck& check) {
            // The router may be repeating a grace-LSA that the capture lacks.
            ledger_.judge({check.requirement, name_, check.expected}, check.holds, Proof::completeness,
                          Subject(check.subject).at(copy->sent.frame), {copy->sent, outage_});
        };
        if (const std::optional<RuleCheck> reason = std::exchange(copy->reason, std::nullopt)) {
            judge(*reason);
        }
        // A later hello may still show that the network is a broadcast network.
        const bool is_broadcast = copy->is_to_dr || (copy->sender->is_broadcast && !copy->sender->blended);
        if (is_broadcast && !copy->destination.holds) {
            judge(copy->destination);
        }
        copy = is_broadcast || copy->destination.holds ? first_copies_.erase(copy) : std::next(copy);
    }
}

void Restart::judge_reach(Mark mark, bool is_last_chance)
{
    const Rule everywhere =
        rule(is_unplanned() ? "rfc3623/5/grace-lsa-on-all-interfaces" : "rfc3623/2.1/grace-lsa-per-interface",
             "sends a grace-LSA on each of its interfaces");
    // After an outage, links may come up one by one.
    if (!back_ || is_last_chance != is_unplanned() || (exit_ && !is_last_chance)) {
        return;
    }
    for (const Help& help : helps_) {
        const Port& own = *help.adjacency.own;
        const auto before = before_.find(&own);
        // Its updates must be in the capture, which must have begun before it could have sent one there.
        const std::optional<bool> takes_it = help.adjacency.from_peer().takes_opaque_lsas;
        if (request_for(help) == nullptr && takes_it != false && own.last_update && before != before_.end() &&
            before->second.steady_since <= announced_.time - windows_.aftermath / 2 &&
            own.last_hello.time >= back_.time + (is_last_chance ? 0s : windows_.tolerance)) {
            ledger_.broken(everywhere, is_unplanned() || !takes_it ? Proof::completeness : proof(),
                           "it sends none " + context_.on(own.key.link), {announced_, mark ? mark : own.last_hello});
        }
    }
}

} // namespace gracecheck::judge::monitors::ospf
