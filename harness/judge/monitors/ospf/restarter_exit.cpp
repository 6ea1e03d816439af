// When the restarting router ends the restart: RFC 3623 2.2.
#include "judge/field_id.hpp"
#include "judge/monitors/ospf/form.hpp"
#include "judge/monitors/ospf/restarter.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

struct ExitRule {
    const char* requirement;
    const char* expected;
};

constexpr ExitRule when_adjacent{"rfc3623/2.2/exit-when-adjacent",
                                 "ends the restart when all its adjacencies are Full again"};
constexpr ExitRule on_expiry{"rfc3623/2.2/exit-on-expiry", "ends the restart when the grace period expires"};
constexpr ExitRule on_inconsistency{"rfc3623/2.2/exit-on-inconsistency",
                                    "ends the restart when a neighbor's LSA stops listing the restarting router"};
constexpr ExitRule without_helper{"rfc3623/4/fall-back-without-helper",
                                  "ends the restart when a neighbor does not help"};
constexpr ExitRule without_own_lsa{
    "rfc3623/2.2/exit-without-own-lsa",
    "ends the restart when a Full neighbor does not have the restarting router's router-LSA"};

/// The first adjacency to reach Full on an interface that is still up. The end of the restart would show there.
Mark first_full(const RestartState& restart, Time now)
{
    Mark first;
    for (const Help& help : restart.helps) {
        if (help.full && help.adjacency.own->is_steady(help.full.time, now) && (!first || first.is_after(help.full))) {
            first = help.full;
        }
    }
    return first;
}

/// The last adjacency to reach Full, if all adjacencies are Full.
Mark last_full(const RestartState& restart, Mark first, Time now)
{
    Mark last = first;
    for (const Help& help : restart.helps) {
        const Mark full = help.adjacency.full_since(restart.back);
        if (!full || !help.adjacency.peer->is_steady(full.time, now)) {
            return {};
        }
        last = full.is_after(last) ? full : last;
    }
    return last;
}

} // namespace

void Restarter::leave(const SeenLsa& sign, const char* forbidden_by, bool is_sure)
{
    const auto& [header, mark] = sign;
    restart_.exit_is_sure = is_sure;
    if (restart_.exit && mark.time - restart_.exit.time <= restart_.windows.tolerance) {
        return;
    }
    restart_.exit = mark;
    Ledger& ledger = restart_.ledger;
    ledger.note(mark,
                fmt::format("{} {} its {}, which {}", restart_.name, header.is_max_age() ? "flushes" : "originates",
                            is_meant_as_grace_lsa(header.key) ? "grace-LSA" : name_of(header.key.type),
                            is_sure ? "ends the restart" : "is allowed only after the restart"));
    if (restart_.back) {
        judge_exit(forbidden_by, header.is_max_age() ? about(header).is_withdrawn()
                                                     : about(header).was_sent(FieldId::sequence_number));
    }
    if (ledger.account) {
        ledger.account->ending = ending();
        ledger.account->duration = mark.time - restart_.announced.time;
    }
}

Ending Restarter::ending() const
{
    const bool is_complete = restart_.context.assumed.complete;
    if (restart_.exit.time + Windows::age_step >= restart_.expiry) {
        return Ending::expired;
    }
    if (std::ranges::any_of(restart_.helps, [](const Help& each) { return each.withdrawn || each.dr_changed; })) {
        return Ending::aborted;
    }
    if (!restart_.back) {
        const auto stayed = [&](const auto& each) {
            // On a network with a DR, a database exchange is unicast, and the capture may lack unicast packets.
            const Port& port = *each.first;
            return (is_complete || port.hello.designated_router.value == 0) &&
                   port.last_hello.is_after(restart_.announced) &&
                   port.is_steady(restart_.announced.time, restart_.exit.time);
        };
        return std::ranges::any_of(restart_.before, stayed) ? Ending::cancelled : Ending::unknown;
    }
    const auto is_missing = [&](const Help& each) {
        return each.adjacency.is_listed() && each.adjacency.is_surely_not_full(restart_.back, Time::min()) &&
               each.adjacency.from_own().opened;
    };
    if (restart_.is_adjacent()) {
        return restart_.helps.empty() ? Ending::unknown : Ending::completed;
    }
    const bool is_sure = is_complete || (restart_.shows_exchanges && std::ranges::any_of(restart_.helps, is_missing));
    return is_sure && !restart_.ledger.is_in_doubt() ? Ending::aborted : Ending::unknown;
}

bool Restarter::sees_link(AreaId area, const Link& link) const
{
    const Version version = restart_.view.version();
    const auto count = [&](const auto& test) {
        return std::ranges::count_if(restart_.helps, [&](const Help& each) {
            return each.adjacency.own->key.area == area && test(each.adjacency);
        });
    };
    const auto id_of = [&](const Port* port) {
        const auto before = restart_.before.find(port);
        return version == Version::v3 && before != restart_.before.end() ? before->second.hello.interface_id
                                                                         : port->local_id();
    };
    const auto is_here = [&](const Adjacency& each) { return id_of(each.own) == link.local; };
    if (link.type != LinkType::transit) {
        return count([&](const Adjacency& each) { return is_here(each) && each.peer->key.router == link.to; }) > 0;
    }
    if (count([&](const Adjacency& each) { return is_here(each) && each.peer_is_dr(); }) > 0) {
        return true;
    }
    const auto network = earlier_.find({restart_.router, type_of(version, LsaKind::network), area, {link.local}});
    return network != earlier_.end() &&
           count([&](const Adjacency& each) { return is_here(each) && each.own_is_dr(); }) + 1 >=
               std::ssize(network->second.contents->attached_routers);
}

std::optional<std::string> Restarter::unseen_adjacency() const
{
    const auto lsas = earlier_router_lsas();
    for (const Help& help : restart_.helps) {
        if (std::ranges::none_of(lsas,
                                 [&](const auto* each) { return each->first.area == help.adjacency.own->key.area; })) {
            return "the capture does not have the router's router-LSA from before the restart";
        }
    }
    for (const auto* each : lsas) {
        for (const Link& link : each->second.contents->links) {
            if (!sees_link(each->first.area, link)) {
                return "the capture does not show the router's adjacency to " + link.to.str();
            }
        }
    }
    return restart_.helps.empty() ? std::optional("the capture shows none of the router's adjacencies") : std::nullopt;
}

Proof Restarter::proof_of_all_links() const
{
    // An area border router may have another area. In OSPFv3, a router may have another router-LSA, unless a database
    // exchange has shown all its LSAs.
    const bool borders = std::ranges::any_of(
        earlier_router_lsas(), [](const auto* each) { return (each->second.contents->flags & RouterLsa::bit_b) != 0; });
    return borders || !restart_.shows_exchanges || !got_own_lsa_ ? Proof::completeness : restart_.proof();
}

void Restarter::judge_exit(const char* forbidden_by, const Subject& sign)
{
    Ledger& ledger = restart_.ledger;
    const auto& helps = restart_.helps;
    const Mark back = restart_.back;
    const Mark exit = restart_.exit;
    const Rule waits =
        restart_.rule(forbidden_by, "stays in graceful restart until its adjacencies are Full, an LSA is "
                                    "inconsistent, or the grace period expires");
    const auto absent = std::ranges::find_if(helps, [&](const Help& each) {
        return each.adjacency.is_listed() &&
               each.adjacency.is_surely_not_full(back, exit.time - restart_.windows.tolerance);
    });
    const bool lacks_own_lsa = std::ranges::any_of(helps, [&](const Help& each) {
        return each.adjacency.floods(back) && !each.adjacency.from_peer().described_router_lsa;
    });
    // A helper with no other neighbor can flush one of its several router-LSAs unseen.
    const bool has_lost_part = std::ranges::any_of(helps, [&](const Help& each) {
        const Port& peer = *each.adjacency.peer;
        const auto is_undescribed = [&](const Database::value_type* lsa) {
            return lsa->first.area == peer.key.area && lsa->second.contents &&
                   !each.adjacency.from_peer().own_router_lsas.contains(lsa->first.id);
        };
        const View& view = restart_.view;
        return each.adjacency.floods(back) && view.version() == Version::v3 &&
               std::ranges::any_of(lsas_of(view.database(), peer.key.router, type_of(view.version(), LsaKind::router)),
                                   is_undescribed);
    });
    const auto is_dropped = [&](const Help& each) {
        const Adjacency reverse(restart_.view, *each.adjacency.peer, *each.adjacency.own);
        return each.full && each.adjacency.is_listed() && reverse.is_advertised() == false;
    };
    const auto pass = [&](const ExitRule& rule, Mark cause) {
        ledger.judge(restart_.rule(rule.requirement, rule.expected), true, Proof::form, sign, {cause, exit});
    };
    if (exit.time >= restart_.earliest_expiry()) {
        pass(on_expiry, restart_.announced);
    } else if (restart_.has_lost_a_helper()) {
        pass(on_inconsistency, restart_.announced);
    } else if (const std::optional<std::string> unseen = unseen_adjacency()) {
        ledger.cannot_tell(waits, *unseen, {exit});
    } else if (absent == helps.end() && !restart_.is_adjacent()) {
        ledger.cannot_tell(waits, "the capture does not show the end of each database exchange", {exit});
        ledger.note_gap(exit, exit, "the end of a database exchange");
    } else if (absent == helps.end()) {
        pass(when_adjacent, back);
    } else if (!restart_.disturbance && !lacks_own_lsa && !has_lost_part) {
        // A link that has gone down also ends the restart. The only sign of that is a link without hellos.
        const Adjacency& adjacency = absent->adjacency;
        const bool is_up = adjacency.own->last_hello.is_after(back) || adjacency.peer->last_hello.is_after(back);
        // The capture may lack a unicast exchange, or the last LSA of the exchange.
        const bool is_plain = is_up && adjacency.from_own().opened && adjacency.from_own().requested.empty();
        const Subject early = Subject(sign)
                                  .as(Deviation::early_packet)
                                  .when(fmt::format("before the adjacency to {} {} was Full",
                                                    adjacency.peer->key.router.str(), restart_.on(*adjacency.own)));
        // A router may also drop a neighbor for a BFD failure that the capture lacks.
        const Proof proof =
            is_plain && std::ranges::none_of(helps, is_dropped) ? proof_of_all_links() : Proof::completeness;
        // With one link that floods, the capture may lack a changed LSA together with its acknowledgment.
        const bool has_one_source =
            std::ranges::count_if(helps, [&](const Help& each) { return each.adjacency.floods(back); }) == 1;
        if (proof == Proof::frames && has_one_source && !restart_.context.assumed.complete) {
            early_exit_ = {waits, early, exit};
        }
        ledger.untimely(waits, has_one_source ? Proof::completeness : proof, early, {back, exit});
    }
}

void Restarter::see_own_description(const Contact& contact)
{
    if (!early_exit_ || !contact.finished || !contact.answered.is_after(early_exit_->exit)) {
        return;
    }
    // The router has no LSA that the capture lacks, so no change has ended the restart.
    if (!contact.skipped && restart_.view.last_unseen_instance().time < restart_.back.time) {
        restart_.ledger.untimely(early_exit_->rule, restart_.proof(), early_exit_->subject,
                                 {restart_.back, early_exit_->exit});
    }
    early_exit_.reset();
}

void Restarter::judge_staying(Mark now)
{
    const Mark visible = first_full(restart_, now.time);
    if (!visible) {
        return;
    }
    const Duration aftermath = restart_.windows.aftermath;
    const auto demand = [&](const ExitRule& rule, Proof needed, Mark cause, Time deadline,
                            const Help* neighbor = nullptr) {
        if (!cause || now.time < std::max(deadline, visible.time + aftermath)) {
            return;
        }
        Subject subject =
            missing(fmt::format("a new LSA or a flush within {} after frame {}", span(cause, now), cause.frame));
        if (neighbor != nullptr) {
            subject = std::move(subject).when(fmt::format("although {} has stopped advertising {}",
                                                          neighbor->adjacency.peer->key.router.str(), restart_.name));
        }
        restart_.ledger.untimely(restart_.rule(rule.requirement, rule.expected), needed, subject, {cause, now});
    };

    const auto& helps = restart_.helps;
    const auto withdrawn = std::ranges::find_if(helps, [&](const Help& each) {
        // RFC 3623 2.2 asks only whether the neighbor's LSA has any link back.
        const auto is_parallel = [&](const Help& other) {
            return other.adjacency.peer->key.router == each.adjacency.peer->key.router &&
                   other.adjacency.own->key.area == each.adjacency.own->key.area &&
                   other.adjacency.is_advertised() != false;
        };
        // A router that asks again may have discarded the answer, as it does while a virtual link is down.
        const bool asks_again = each.adjacency.from_own().asked.time > each.noticed.time + restart_.windows.tolerance;
        return each.noticed && !asks_again && each.was_advertised && std::ranges::none_of(helps, is_parallel);
    });
    // A router that has kept its router-LSA needs no neighbor to supply that LSA.
    const auto without_lsa = std::ranges::find_if(helps, [](const Help& each) {
        return each.full && !each.adjacency.from_peer().described_router_lsa &&
               each.adjacency.from_own().own_router_lsas.empty();
    });
    const bool has_own_lsa =
        got_own_lsa_ || std::ranges::any_of(helps, [&](const Help& each) {
            return each.adjacency.floods(restart_.back) && !each.adjacency.from_own().own_router_lsas.empty();
        });
    const Mark all_full = last_full(restart_, visible, now.time);

    if (withdrawn != helps.end() && has_own_lsa) {
        const Mark cause = withdrawn->was_flooding ? withdrawn->withdrawn : withdrawn->noticed;
        demand(on_inconsistency, restart_.proof_of_silence(), cause, cause.time + aftermath, &*withdrawn);
        if (!withdrawn->was_flooding && !(restart_.change && withdrawn->withdrawn.is_after(restart_.change))) {
            demand(without_helper, restart_.proof_of_silence(), cause, cause.time + aftermath, &*withdrawn);
        }
    } else if (without_lsa != helps.end() && !got_own_lsa_) {
        demand(without_own_lsa, Proof::completeness, without_lsa->full, without_lsa->full.time + aftermath);
    } else if (all_full && !restart_.has_lost_a_helper() && !unseen_adjacency() &&
               all_full.time + aftermath < restart_.expiry) {
        demand(when_adjacent, std::max(proof_of_all_links(), restart_.proof_of_silence()), all_full,
               all_full.time + aftermath);
    } else {
        demand(on_expiry, restart_.proof_of_silence(), restart_.announced,
               restart_.windows.exit_deadline(restart_.expiry, restart_.transmit_delay()));
    }
}

} // namespace gracecheck::judge::monitors::ospf
