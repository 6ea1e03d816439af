#include "testcases/scenario/isis_timers.hpp"

#include "judge/monitors/isis/form.hpp"

namespace gracecheck::testcases::scenario {
namespace {

using namespace isis;
using judge::Sender;
using wire::isis::Csnp;
using wire::isis::Hello;

/// What the helpers have sent on one circuit. Each time is the earliest at which the DUT may have accepted the answer.
struct Answers {
    Time acknowledged = never;
    Time described = never;
    Time incapable = never;
    /// The section and the name of the requirement under which something that came must not cancel T1.
    std::optional<std::pair<const char*, const char*>> near_miss;

    [[nodiscard]] Time may_cancel() const { return std::min(incapable, std::max(acknowledged, described)); }
};

class Timers {
public:
    Timers(const Restarting& scene, Phase phase, const Record& first_hello, Time steady_until)
        : scene_(scene), lab_(scene.lab()), timing_(scene.timing()), phase_(phase), first_hello_(first_hello),
          before_(lab_.before_launch()), end_(std::min(lab_.now(), steady_until)),
          frames_(lab_.trace().records.begin() + static_cast<std::ptrdiff_t>(before_.number),
                  lab_.trace().records.end())
    {
        for (const Record& each : frames_) {
            each.sender == Sender::dut ? see_own(each) : see_ra(each);
        }
    }

    Time judge()
    {
        std::vector<Circuit> circuits = scene_.circuits();
        circuits.push_back({witness_link, scene_.levels().front()});
        if (lab_.timers().t1 > 0s && lab_.timers().t1_expirations > 0) {
            for (const Circuit& circuit : circuits) {
                judge_t1(circuit);
            }
        }
        judge_t2();
        if (phase_ == Phase::restarting) {
            judge_t3();
        }
        return std::min({finished_, overloaded_time(), earliest_t3(), scene_.horizon(), lab_.now()}) -
               timing_.reaction - lab_.timers().spf_delay;
    }

private:
    [[nodiscard]] bool is_draft() const { return scene_.is(Edition::draft_01); }
    /// Under the draft, a starting router behaves as a restarting router.
    [[nodiscard]] bool starts() const { return phase_ == Phase::starting && !is_draft(); }
    [[nodiscard]] Time earliest_t3() const { return t3_ == never || starts() ? never : timing_.earliest_end(t3_); }
    [[nodiscard]] Time overloaded_time() const
    {
        return overloaded_ != nullptr && !starts() ? overloaded_->time : never;
    }

    [[nodiscard]] std::string id_of(const char* section, const std::string& name) const
    {
        const bool is_starting = phase_ == Phase::starting;
        std::string place = section;
        if (place == "table") {
            place = is_starting ? "4.3" : "4.2";
        } else if (place == "prose") {
            place = is_starting ? "3.3.2" : "3.3.1";
        }
        return "rfc8706/" + place + (is_starting ? "/starting-" : "/restarting-") + name;
    }

    void see_own(const Record& record)
    {
        if (const auto* lsp = record.frame.isis<wire::isis::Lsp>();
            lsp != nullptr && lsp->entry.id == LspId{{dut_id}} &&
            scene_.earlier().new_version(lsp->level, false).matches(record)) {
            if (has_overload_bit(*lsp)) {
                overloaded_ = overloaded_ != nullptr ? overloaded_ : &record;
            } else if (!starts() && flooded_ == nullptr) {
                flooded_ = &record;
                finished_ = record.time;
            }
        }
        if (const Restart flags = restart_of(record).value_or(Restart{});
            starts() && record.frame.isis<Hello>() != nullptr && !flags.sa && !flags.ra && !flags.pa) {
            finished_ = std::min(finished_, record.time);
        }
    }

    void see_ra(const Record& record)
    {
        const auto* hello = record.frame.isis<Hello>();
        if (const Restart flags = restart_of(record).value_or(Restart{});
            hello != nullptr && flags.ra && (!hello->lan || is_draft() || flags.neighbor.value_or(dut_id) == dut_id)) {
            t3_ = std::min(t3_, record.time + Seconds(flags.remaining_time.value_or(0)));
        }
    }

    [[nodiscard]] Answers answers_on(const Circuit& circuit) const
    {
        const bool is_lan = circuit.link == test_link && scene_.is_lan();
        const std::vector<Level> levels = is_lan ? std::vector{circuit.level} : scene_.levels();
        Answers answers;
        std::map<Level, judge::monitors::isis::Coverage> csnps;
        std::map<wire::MacAddress, bool> only_requests; ///< Whether every hello of the sender has had RR set.
        for (const Record& each : frames_) {
            if (each.sender != Sender::tester || each.link != circuit.link || answers.may_cancel() != never) {
                continue;
            }
            if (const auto* hello = each.frame.isis<Hello>();
                hello != nullptr && (!hello->lan || hello->lan->level == circuit.level)) {
                bool& is_restarting = only_requests.try_emplace(each.frame.source, true).first->second;
                is_restarting = is_restarting && restart_of(each).value_or(Restart{}).rr;
                take_hello(answers, each, is_lan);
            } else if (const auto* csnp = each.frame.isis<Csnp>();
                       csnp != nullptr && std::ranges::count(levels, csnp->level) > 0) {
                if (is_lan && !is_draft() && only_requests.contains(each.frame.source) &&
                    only_requests.at(each.frame.source)) {
                    answers.near_miss = {"3.4", "csnp-of-restarter"};
                    continue;
                }
                csnps[csnp->level].add(csnp->start, csnp->end);
                if (std::ranges::all_of(levels, [&](Level level) { return csnps[level].is_complete(); })) {
                    answers.described = std::min(answers.described, each.time);
                }
            }
        }
        // A CSNP that came just before the launch may have waited in a queue of the DUT.
        if (const Record* queued = lab_.last({"", [&](const Record& each) {
                                                  return each.sender == Sender::tester && each.link == circuit.link &&
                                                         each.frame.isis<Csnp>() != nullptr &&
                                                         each.number <= before_.number &&
                                                         each.time + timing_.tolerance >= first_hello_.time;
                                              }})) {
            answers.described = queued->time;
        }
        if (answers.described == never && answers.acknowledged != never && !csnps.empty() && !answers.near_miss) {
            const bool has_one = std::ranges::any_of(csnps, [](const auto& each) { return each.second.is_complete(); });
            answers.near_miss = has_one ? std::pair("3.3.3", "levels-apart") : std::pair("prose", "partial-csnps");
        }
        return answers;
    }

    void take_hello(Answers& answers, const Record& hello, bool is_lan) const
    {
        const std::optional<Restart> tlv = restart_of(hello);
        if (!tlv && is_lan && !is_draft()) {
            answers.near_miss = {"prose", "lan-no-tlv"};
        } else if (!tlv) {
            answers.incapable = hello.time;
        } else if (tlv->ra && is_lan && !is_draft() && tlv->neighbor.value_or(dut_id) != dut_id) {
            answers.near_miss = {"prose", "ra-for-other"};
        } else if (tlv->ra) {
            answers.acknowledged = std::min(answers.acknowledged, hello.time);
        }
    }

    void judge_t1(const Circuit& circuit)
    {
        const judge::Pattern request = hello_with(circuit, {.rr = true});
        const Record* first = lab_.await_dut(request, before_, 0s);
        if (first == nullptr) {
            return;
        }
        const Answers answers = answers_on(circuit);
        // A router need not wait for a circuit that has no adjacency, and its LSP shows the end of the restart only
        // later.
        const Time shown = answers.acknowledged > first->time + timing_.tolerance && finished_ == never
                               ? end_ - timing_.completion
                               : end_;
        const Time runs_until = std::min({answers.may_cancel(), earliest_t3(), scene_.horizon(),
                                          finished_ - timing_.completion, overloaded_time() - timing_.reaction, shown});
        // A starting router starts T1 again for each adjacency that comes up.
        const bool may_start_again =
            starts() && circuit.link == test_link && scene_.is_lan() && scene_.routers().size() > 2;
        const auto suffix = [&](Time time) {
            if (answers.acknowledged < time) {
                return "-after-ra";
            }
            return answers.described < time ? "-after-csnp" : "";
        };
        for (const Record* last = first; last != nullptr; last = lab_.await_dut(request, *last, 0s)) {
            const Time due = last->time + timing_.tolerance + (may_start_again ? 2 : 1) * timing_.retry;
            if (due + timing_.tolerance >= runs_until ||
                scene_.requests_left(circuit, last->time + timing_.tolerance) <= 0) {
                break;
            }
            std::string requirement = id_of("table", std::string("retry") + suffix(last->time));
            // An RR that comes late shows a wrong T1. No RR at all shows that something has cancelled T1.
            if (lab_.await_dut(request, *last, 0s) == nullptr) {
                if (answers.near_miss) {
                    requirement = id_of(answers.near_miss->first, answers.near_miss->second);
                } else if (answers.described < due) {
                    requirement = id_of("table", "csnp-is-noted");
                } else if (answers.acknowledged < due && phase_ == Phase::starting) {
                    requirement = id_of("table", "ra-is-noted");
                }
            }
            if (!lab_.check(requirement, *last).until(due).dut_sends(request)) {
                return;
            }
        }
        const dut::Timers& timers = lab_.timers();
        const Time last_expiry = first->time + timers.t1_expirations * timers.t1 + timing_.tolerance;
        const Time quiet_until = std::min(answers.may_cancel(), end_);
        if (timers.t1_expirations != dut::Timers::unlimited && !may_start_again &&
            last_expiry + timing_.retry < quiet_until) {
            const bool is_only_slow =
                scene_.requests_left(circuit, quiet_until) >= 0 &&
                lab_.last({"", [&](const Record& each) {
                               return each.sender == Sender::dut && each.time > last_expiry && request.matches(each);
                           }}) != nullptr;
            if (!is_only_slow) {
                lab_.check(id_of("table", std::string("gives-up") + suffix(last_expiry)), *first)
                    .from(last_expiry)
                    .until(quiet_until)
                    .dut_never_sends(request);
            }
        }
    }

    void judge_t2()
    {
        const Time expiry = first_hello_.time + lab_.timers().t2;
        if (lab_.timers().t2 == 0s || (phase_ == Phase::starting && is_draft())) {
            return;
        }
        // Only an adjacency that is up can show the DUT's LSP.
        const bool is_visible = answers_on({witness_link, scene_.levels().front()}).acknowledged != never &&
                                scene_.witness().help.echoes_circuit_id;
        if (starts() && expiry + timing_.next_hello < end_) {
            lab_.check(id_of("table", "t2-expires"), first_hello_)
                .until(expiry + timing_.next_hello)
                .dut_sends(hello_without({witness_link, scene_.levels().front()}, {.ra = false, .sa = false}));
        } else if (!starts() && is_visible && expiry + timing_.completion < end_) {
            lab_.check(id_of("table", "t2-expires"), before_)
                .until(expiry + timing_.completion)
                .dut_sends(scene_.earlier().new_version(scene_.levels().front(), false));
        }
    }

    /// Only the expiry of T3 lets a restarting router set the overload bit.
    void judge_t3()
    {
        if (overloaded_ != nullptr && overloaded_->time < std::min({earliest_t3(), scene_.horizon(), end_})) {
            const judge::Pattern sent =
                own_lsp({overloaded_->link, overloaded_->frame.isis<wire::isis::Lsp>()->level}, dut_id, true);
            lab_.check("rfc8706/4.2/t3-from-ra", before_)
                .from(overloaded_->time - 1ms)
                .until(overloaded_->time + 1ms)
                .dut_never_sends(sent);
        }
    }

    const Restarting& scene_;
    Lab& lab_;
    const Timing& timing_;
    Phase phase_;
    const Record& first_hello_;
    const Record& before_;
    Time end_;
    std::vector<std::reference_wrapper<const Record>> frames_; ///< Since the launch.
    Time t3_ = never;
    Time finished_ = never; ///< The first sign that the restart or the start is over.
    const Record* flooded_ = nullptr;
    const Record* overloaded_ = nullptr;
};

} // namespace

Time judge_timers(const Restarting& scene, Phase phase, const Record& first_hello, Time steady_until)
{
    return Timers(scene, phase, first_hello, steady_until).judge();
}

} // namespace gracecheck::testcases::scenario
