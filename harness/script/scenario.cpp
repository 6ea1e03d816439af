#include "script/scenario.hpp"

#include "judge/bfd.hpp"
#include "judge/field_id.hpp"
#include "judge/monitor.hpp"
#include "judge/ospf_restart.hpp"
#include "judge/ospf_rules.hpp"
#include "judge/traffic.hpp"
#include "script/story.hpp"

#include <fmt/core.h>

namespace gracecheck::script {
namespace {

using judge::Outcome;
using judge::Verdict;
using Role = Pair::Role;

/// Works out the verdict on one run.
class ScenarioJudge {
public:
    ScenarioJudge(Lab& lab, const Pair& pair, const Course& course, const judge::Catalogue& catalogue)
        : lab_(lab), trace_(lab.trace()), pair_(pair), course_(course), catalogue_(catalogue),
          is_isis_(lab.protocol() == wire::Protocol::isis)
    {
    }

    void add(std::string_view requirement, Role role, Outcome outcome, std::string expected, judge::Subject subject,
             std::vector<std::size_t> frames)
    {
        subject.router = id_of(role);
        std::string observed = subject.sentence();
        checks_.push_back(to_check(catalogue_.at(requirement), {outcome, std::move(expected), std::move(observed),
                                                                std::move(frames), std::move(subject)}));
        checks_.back().router = id_of(role);
    }

    /// Takes all checks of the scenario's restart, and the violations that the monitors found anywhere else.
    void add_monitor_checks()
    {
        for (judge::monitors::Episode& episode :
             judge::Watch(trace_, judge::monitors::Observer::Deadlines::judged).finish(catalogue_)) {
            const bool is_the_restart = !result_.restart && course_.before != nullptr && episode.account &&
                                        episode.account->router == id_of(Role::restarter) &&
                                        !episode.account->timeline.empty() &&
                                        episode.account->timeline.front().frame > course_.before->number;
            std::ranges::copy_if(episode.judgement.checks, std::back_inserter(checks_),
                                 [&](const judge::Check& check) { return is_the_restart || is_broken(check); });
            if (is_the_restart) {
                result_.restart = std::move(episode.account);
                observations_ = std::move(episode.judgement.observations);
                unknown_ending_ = episode.judgement.reason;
            }
        }
        if (!result_.restart && course_.is_over) {
            add(is_isis_ ? "rfc8706/4.2/rr-on-restart" : "rfc3623/2.1/grace-lsa-per-interface", Role::restarter,
                Outcome::violated, "the restarter announces its restart",
                judge::missing(is_isis_ ? "a hello with RR set on any link" : "a grace-LSA on any link"),
                {course_.before->number, trace_.records.size()});
        }
    }

    void judge_traffic()
    {
        const Time end = lab_.now() - trace_.transit_limit;
        if (course_.before == nullptr || end <= course_.before->time) {
            return;
        }
        result_.lost = Duration::zero();
        std::vector<const Course::Traffic*> earlier;
        for (const Course::Traffic& each : course_.traffic) {
            const judge::Flow& flow = trace_.flows.at(each.flow);
            // A flow that began later goes to the new network, and loses packets until the DUTs have a route there.
            if (!flow.packets.empty() && flow.packets.front().sent <= course_.before->time) {
                const judge::Loss& traffic = losses_.emplace_back(loss_in(flow, {course_.before->time, end}, trace_));
                result_.lost = std::max(*result_.lost, static_cast<Duration::rep>(traffic.lost) * flow.interval);
                earlier.push_back(&each);
            }
        }
        if (result_.restart) {
            // The restart's duration counts from the first event, and a loss may come before that event.
            judge_restart_traffic(*result_.restart, end);
            for (const Course::Traffic* each : earlier) {
                add_losses_to_timeline(*result_.restart, *each, end);
            }
        }
        if (course_.is_over) {
            judge_converged({end - lab_.tolerance(), end});
        }
    }

    ScenarioResult conclude(const std::array<std::string, 2>& names,
                            const std::optional<std::pair<Verdict, std::string>>& cut_short)
    {
        const std::optional<std::string> handicap = lab_.handicap();
        for (judge::Check& check : checks_) {
            const bool of_restarter = check.router == id_of(Role::restarter);
            check.router = fmt::format("{} {} ({})", of_restarter ? "restarter" : "helper",
                                       names.at(of_restarter ? 0 : 1), check.router);
            if (handicap && check.requirement.id != judge::survival_requirement) {
                check.verdict = Verdict::inconclusive;
            }
        }
        judge::Judgement& judgement = result_.judgement;
        judgement = judge::conclude(std::move(checks_));
        judgement.observations = std::move(observations_);
        judgement.traffic = std::move(losses_);
        judgement.steps = lab_.steps();
        if (result_.restart) {
            for (judge::Event& event : result_.restart->timeline) {
                event.time = trace_.since_first_frame(Time(event.time));
            }
        }
        if (!too_late_.empty()) {
            judgement.raise(Verdict::inconclusive, too_late_);
        }
        if (result_.restart && result_.restart->ending == judge::Ending::unknown) {
            judgement.raise(Verdict::inconclusive, unknown_ending_);
        }
        if (cut_short) {
            judgement.raise(cut_short->first, cut_short->second);
        }
        if (judgement.verdict == Verdict::inconclusive) {
            judgement.reason = handicap.value_or(cut_short ? cut_short->second : judgement.reason);
        }
        return std::move(result_);
    }

private:
    [[nodiscard]] const std::string& id_of(Role role) const { return course_.ids.at(static_cast<std::size_t>(role)); }

    /// The last frame up to this time. Most probes have no frame of their own in the capture.
    [[nodiscard]] std::size_t frame_at(Time time) const
    {
        return std::ranges::upper_bound(trace_.records, time, {}, &judge::Record::time) - trace_.records.begin();
    }

    /// When the restarter's new process first sent a packet to its witness. Every restart lasts at least that long.
    [[nodiscard]] Time first_packet_after_launch() const
    {
        const std::size_t launch = course_.is_over ? lab_.before_launch().number : trace_.records.size();
        const auto first = std::ranges::find_if(trace_.records, [&](const judge::Record& each) {
            return each.number > launch && each.shows_life() && each.link == Pair::beside(Role::restarter);
        });
        return first != trace_.records.end() ? first->time : course_.before->time;
    }

    /// Whether the DUT has violated a MUST by this time.
    [[nodiscard]] bool is_at_fault(Role role, Time by) const
    {
        return std::ranges::any_of(checks_, [&](const judge::Check& each) {
            return each.verdict == Verdict::fail && each.router == id_of(role) && !each.frames.empty() &&
                   trace_.records.at(std::max<std::size_t>(each.frames.back(), 1) - 1).time <= by;
        });
    }

    /// Also adds a failed check if the DUT has stopped sending.
    bool is_alive(Role role)
    {
        const judge::Record* last = trace_.last(
            [&](const judge::Record& each) { return each.shows_life() && each.link == Pair::beside(role); });
        if (last != nullptr && lab_.now() - last->time > trace_.silence_limit) {
            add(judge::survival_requirement, role, Outcome::violated, id_of(role) + " keeps sending packets",
                judge::stopped(judge::Deviation::hang,
                               fmt::format("{} hung: its witness has received nothing for {:.0f} s", id_of(role),
                                           in_seconds(lab_.now() - last->time))),
                {last->number});
            return false;
        }
        return true;
    }

    /// A DUT is not blamed for dropped probes if the other DUT has hung or has wrong LSAs.
    void judge_converged(judge::Window window)
    {
        const std::array requirements{is_isis_ ? "rfc8706/4.2/all-spf-done" : "rfc3623/2.3/back-to-normal",
                                      "gracecheck/robustness/normal-after-help"};
        const std::array lives{is_alive(Role::restarter), is_alive(Role::helper)};
        for (const Role role : {Role::restarter, Role::helper}) {
            const auto own = static_cast<std::size_t>(role);
            if (lives[0] && lives[1] && !course_.advertises.at(own)) {
                const judge::Subject subject = missing_adjacency(role);
                add(requirements.at(own), role, Outcome::violated,
                    id_of(role) + " advertises the other DUT after the network has converged", subject,
                    {subject.frame != 0 ? subject.frame : course_.before->number, trace_.records.size()});
            } else {
                judge_forwarding(requirements.at(own), role, window, "after the network has converged",
                                 lives[0] && lives[1] && course_.advertises.at(1 - own));
            }
        }
    }

    /// The DUT's last router-LSA or LSP, which lacks the adjacency to the other DUT.
    [[nodiscard]] judge::Subject missing_adjacency(Role role) const
    {
        const auto is_own = [&](const wire::ospf::Lsa& lsa) {
            return kind_of(lsa.header.key.type) == wire::ospf::LsaKind::router &&
                   lsa.header.key.advertising_router.str() == id_of(role);
        };
        const auto own_lsp_in = [&](const judge::Record& record) {
            const auto* lsp = record.frame.isis<wire::isis::Lsp>();
            return lsp != nullptr && lsp->entry.id.node.pseudonode == 0 &&
                           lsp->entry.id.node.system.str() == id_of(role)
                       ? lsp
                       : nullptr;
        };
        const std::string& other = id_of(role == Role::restarter ? Role::helper : Role::restarter);
        const judge::Record* last = trace_.last([&](const judge::Record& each) {
            return each.link == Pair::beside(role) &&
                   (judge::ospf::carried_if(each, is_own) != nullptr || own_lsp_in(each) != nullptr);
        });
        if (last == nullptr) {
            return judge::missing(fmt::format("{} with a link to {}", is_isis_ ? "an LSP" : "a router-LSA", other));
        }
        const wire::ospf::Lsa* lsa = judge::ospf::carried_if(*last, is_own);
        judge::Subject subject = lsa != nullptr ? judge::about(lsa->header) : judge::about(last->frame);
        return std::move(subject)
            .lists(lsa != nullptr ? judge::FieldId::links : judge::FieldId::neighbors, "an adjacency with " + other,
                   false)
            .at(last->number);
    }

    /// Adds each run of lost probes to the timeline, with the DUT that dropped them.
    void add_losses_to_timeline(judge::Account& restart, const Course::Traffic& traffic, Time end) const
    {
        constexpr std::size_t max_runs = 20;
        const judge::Flow& flow = trace_.flows.at(traffic.flow);
        const auto dropper = [&](std::size_t sequence) -> std::optional<Role> {
            if (sequence >= flow.packets.size() || flow.packets[sequence].link || flow.packets[sequence].sent > end ||
                flow.packets[sequence].sent < course_.before->time) {
                return std::nullopt;
            }
            return pair_.has_crossed(traffic.flow, sequence) == (traffic.first == Role::restarter) ? Role::helper
                                                                                                   : Role::restarter;
        };
        std::size_t runs = 0;
        for (std::size_t first = 0, next = 1; first < flow.packets.size() && runs < max_runs; first = next++) {
            const std::optional<Role> role = dropper(first);
            if (!role) {
                continue;
            }
            while (dropper(next) == role) {
                ++next;
            }
            ++runs;
            const Time began = flow.packets[first].sent;

            const judge::Event event{began.time_since_epoch(), frame_at(began),
                                     fmt::format("{} drops probes to {} for {} ms", id_of(*role), flow.destination,
                                                 static_cast<Duration::rep>(next - first) * flow.interval / 1ms)};
            restart.timeline.insert(std::ranges::upper_bound(restart.timeline.begin(), restart.timeline.end(),
                                                             event.time, {}, &judge::Event::time),
                                    event);
        }
    }

    /// A helper must drop a neighbor that is silent for the dead interval before its grace-LSA.
    bool note_late_announcement()
    {
        const judge::Record* hello = nullptr;
        for (const judge::Record& record : trace_.records) {
            const auto* datagram = record.frame.as<wire::OspfDatagram>();
            if (datagram == nullptr || record.link != Pair::between ||
                datagram->packet.router_id.str() != id_of(Role::restarter)) {
                continue;
            }
            hello = record.frame.ospf<wire::ospf::Hello>() != nullptr ? &record : hello;
            if (hello == nullptr || judge::ospf::own_grace_lsa(record) == nullptr) {
                continue;
            }
            if (record.time - hello->time < lab_.timers().dead_interval - lab_.tolerance() / 10) {
                return false;
            }
            too_late_ = fmt::format(
                "the restart cannot be graceful: the grace-LSA of {} came {:.1f} s after its last hello, "
                "and a helper drops the adjacency after the dead interval of {} s",
                id_of(Role::restarter), in_seconds(record.time - hello->time), lab_.timers().dead_interval.count());
            return true;
        }
        return false;
    }

    /// From then on, RFC 5882 decides whether the helper goes on helping.
    [[nodiscard]] Time loss_of_bfd() const
    {
        const judge::Record* sign = lab_.await_dut(judge::bfd::packet(Pair::between, false), *course_.before, 0s);
        return sign != nullptr ? sign->time : never;
    }

    /// RFC 5882 4.3.2.1: the helper knew of a planned restart before the failure, and the session shared fate.
    [[nodiscard]] bool outlasts_bfd(const judge::Account& restart, Time loss) const
    {
        using wire::ospf::RestartReason;
        bool is_planned = false;
        bool shares_fate = false;
        for (const judge::Record& each : trace_.records) {
            if (each.link != Pair::between || each.time > loss - lab_.tolerance() / 2) {
                continue;
            }
            if (const auto* datagram = each.frame.as<wire::BfdDatagram>()) {
                shares_fate |= datagram->packet.state == wire::bfd::State::up && !datagram->packet.is_independent;
            } else if (const wire::ospf::Lsa* grace = judge::ospf::own_grace_lsa(each)) {
                is_planned = judge::ospf::announces_planned_restart(*grace);
            }
        }
        return is_planned && shares_fate && restart.kind != "unplanned-restart";
    }

    void judge_restart_traffic(const judge::Account& restart, Time end)
    {
        // The packets show the end of a restart slightly late, but the helper cannot learn of the end any sooner.
        const Time exit = restart.duration ? Time(restart.timeline.front().time + *restart.duration) : end;
        const judge::Window window{course_.before->time, std::min(std::max(exit - lab_.tolerance(),
                                                                           std::min(exit, first_packet_after_launch()) -
                                                                               lab_.tolerance() / 20),
                                                                  end)};
        const Time helped_until =
            std::min({exit, end, course_.change != nullptr ? course_.change->time : end}) - lab_.tolerance() / 20;
        const Time loss = loss_of_bfd();
        const Time with_bfd_until = std::min(helped_until, loss - lab_.tolerance() / 20);
        // A helper is not blamed for dropped probes after the restarter has violated a requirement.
        const bool must_forward = !is_isis_ && lab_.assumed().willing_helpers &&
                                  !is_at_fault(Role::restarter, helped_until) && !note_late_announcement();
        judge_forwarding(is_isis_ ? "rfc8706/3.4.1.1/forwarding-unchanged" : "rfc3623/2/forwarding-untouched",
                         Role::restarter, window, "while it restarts", true);
        if (must_forward) {
            judge_forwarding("rfc3623/1/stays-on-forwarding-path", Role::helper, {window.begin, with_bfd_until},
                             "while it is in helper mode", true);
        }
        if (must_forward && loss < helped_until && outlasts_bfd(restart, loss)) {
            judge_forwarding("rfc5882/4.3.2.1/planned-restart-continues", Role::helper, {with_bfd_until, helped_until},
                             "after the BFD session has failed", true);
        }
    }

    /// Whether one DUT passes on the probes that reach it. A loss that the other DUT may have caused is only
    /// recorded as an observation.
    void judge_forwarding(std::string_view requirement, Role role, judge::Window window, const std::string& when,
                          bool is_to_blame)
    {
        std::size_t given = 0;
        std::size_t dropped = 0;
        std::size_t frame = course_.before->number;
        std::vector<std::string> destinations;
        for (const Course::Traffic& each : course_.traffic) {
            const std::size_t given_before = given;
            const std::vector<judge::Flow::Packet>& packets = trace_.flows.at(each.flow).packets;
            for (std::size_t sequence = 0; sequence < packets.size(); ++sequence) {
                const judge::Flow::Packet& packet = packets[sequence];

                const bool crossed = pair_.has_crossed(each.flow, sequence);
                const bool is_old = packets.front().sent <= course_.before->time;
                if (!window.contains(packet.sent) || (each.first != role && !crossed) ||
                    (!is_old && window.begin <= course_.before->time)) {
                    continue;
                }
                ++given;
                const bool is_passed_on = each.first == role ? crossed : packet.link.has_value();
                frame = dropped == 0 ? frame_at(packet.sent) : frame;
                dropped += is_passed_on ? 0 : 1;
            }
            if (given > given_before) {
                destinations.push_back(trace_.flows.at(each.flow).destination);
            }
        }
        const std::string fate = fmt::format(
            "{} dropped {} of the {} probes that it received from {:.1f} s to {:.1f} s", id_of(role), dropped, given,
            in_seconds(trace_.since_first_frame(window.begin)), in_seconds(trace_.since_first_frame(window.end)));
        if (dropped > 0 && !is_to_blame) {
            observations_.push_back({std::string(requirement), fate + "; the other DUT may be the cause", {frame}});
        } else if (given > 0) {
            add(requirement, role, dropped == 0 ? Outcome::held : Outcome::violated,
                id_of(role) + " forwards every probe " + when,
                judge::probes(in_prose(destinations), fate).expecting("none dropped").at(frame),
                {course_.before->number, frame});
            checks_.back().window = {trace_.since_first_frame(window.begin), trace_.since_first_frame(window.end)};
        }
    }

    Lab& lab_;
    const judge::Trace& trace_;
    const Pair& pair_;
    const Course& course_;
    const judge::Catalogue& catalogue_;
    bool is_isis_;
    std::vector<judge::Check> checks_;
    std::vector<judge::Observation> observations_;
    std::vector<judge::Loss> losses_;
    std::string unknown_ending_;
    std::string too_late_; ///< Set if the restart was announced after the helper had to drop the adjacency.
    ScenarioResult result_;
};

} // namespace

ScenarioResult play(const Scenario& scenario, Lab& lab, Pair& pair, const std::array<std::string, 2>& names,
                    const judge::Catalogue& catalogue)
{
    Course course;
    ScenarioJudge scenario_judge(lab, pair, course, catalogue);
    std::optional<std::pair<Verdict, std::string>> cut_short;
    try {
        scenario.script(lab, pair, course);
    } catch (const DutDied& event) {
        scenario_judge.add(judge::survival_requirement, pair.dead().value_or(Role::restarter), Outcome::violated,
                           "the DUT keeps running", judge::stopped(judge::Deviation::crash, event.what()),
                           {lab.trace().records.size()});
    } catch (const Unsupported& event) {
        return {{Verdict::unsupported, event.what()}};
    } catch (const Inconclusive& event) {
        cut_short = {Verdict::inconclusive, event.what()};
    } catch (const std::exception& event) {
        cut_short = {Verdict::error, event.what()};
    }
    scenario_judge.add_monitor_checks();
    scenario_judge.judge_traffic();
    return scenario_judge.conclude(names, cut_short);
}

} // namespace gracecheck::script
