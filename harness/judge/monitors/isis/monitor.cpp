// Hands IS-IS PDUs to the view, the adjacencies and the restarts under way, and judges the form of Restart TLVs.
#include "judge/monitors/bfd.hpp"
#include "judge/monitors/isis/base.hpp"
#include "judge/monitors/isis/continuity.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::isis {
namespace {

Rule always_has_tlv(SystemId system)
{
    return {"rfc8706/3.2/tlv-in-every-hello", system.str(),
            system.str() + " has a well-formed Restart TLV in every hello"};
}

class IsisMonitor : public Monitor {
public:
    IsisMonitor(Context& context, const BfdSessions& bfd)
        : context_(context), bfd_(bfd), view_(context), base_(context, view_)
    {
    }

    void see(const Sighting& sighting) override
    {
        const Pdu& pdu = *sighting.frame->as<Pdu>();
        if (restarts_.empty() && continuities_.empty() && !base_.applies() && see_routine_hello(sighting)) {
            return;
        }
        close_those_over(sighting.mark.time);
        if (pdu.as<Hello>() != nullptr) {
            see_hello(sighting);
        } else if (const auto* lsp = pdu.as<Lsp>()) {
            see_lsp(sighting, *lsp);
        } else if (const auto* csnp = pdu.as<Csnp>()) {
            see_snp(sighting, csnp->level, csnp->source.system);
        } else {
            see_snp(sighting, pdu.as<Psnp>()->level, pdu.as<Psnp>()->source.system);
        }
    }

    void see_bfd(const BfdEvent& event) override
    {
        const bool is_up = event.kind == BfdEvent::Kind::up;
        for (auto& [system, restart] : restarts_) {
            if (!has_end_at(event, system)) {
                continue;
            }
            restart.ledger().note(event.mark, event.text);
            if (!is_up && restart.launch()) {
                restart.ledger().doubt(fmt::format("a BFD session left state Up in frame {}", event.mark.frame));
            }
        }
        for (auto& [ports, each] : helpers_) {
            const auto& [own, neighbor] = ports;
            if (event.has_end(own->key.link, own->key.mac) && event.has_end(neighbor->key.link, neighbor->key.mac)) {
                each.see_bfd(is_up, restarts_.contains(neighbor->key.system));
            }
        }
        std::erase_if(continuities_, [&](const auto& each) { return !is_up && has_end_at(event, each.first); });
    }

    void doubt(const std::string& why) override
    {
        for (auto& [system, restart] : restarts_) {
            restart.ledger().doubt(why);
        }
        helpers_.clear();
        continuities_.clear();
    }

    void finish() override
    {
        while (!restarts_.empty()) {
            close(restarts_.begin());
        }
        for (const auto& [key, form] : forms_) {
            if (form.with_tlv == 0) {
                continue;
            }
            Ledger& ledger = context_.ledger_of(wire::Protocol::isis, key.link);
            if (form.without_tlv == 0) {
                ledger.held(always_has_tlv(key.system), fmt::format("every hello has the TLV ({} seen)", form.with_tlv),
                            {form.first});
            } else {
                ledger.cannot_tell(
                    always_has_tlv(key.system),
                    fmt::format("the configuration may have changed, because {} hellos have the TLV and {} do not",
                                form.with_tlv, form.without_tlv),
                    {form.first});
            }
        }
    }

private:
    using Restarts = std::map<SystemId, Restarter>;

    /// What a circuit's Restart TLVs have been like.
    struct Form {
        std::optional<Tlv> last;
        Mark first;
        std::size_t with_tlv = 0;
        std::size_t without_tlv = 0;
        Mark without;
        Mark flagged; ///< The last hello since then, if every TLV since then had a flag set.
    };

    Restarts::iterator close(Restarts::iterator position)
    {
        std::vector<std::pair<SystemId, const Helper*>> helpers;
        const auto each_helper = [&](const auto& visit) {
            for (const Port* port : view_.ports_of(position->first)) {
                for (const Port* peer : port->peers) {
                    visit(*peer, helper(*peer, *port));
                }
            }
        };
        each_helper([&](const Port& peer, const Helper& each) { helpers.emplace_back(peer.key.system, &each); });
        position->second.close(helpers);
        each_helper([](const Port& /*peer*/, Helper& each) { each.forget_restart(); });
        return restarts_.erase(position);
    }

    /// With many restarts under way, only every so many packets look at them all.
    void close_those_over(Time now)
    {
        constexpr std::size_t few = 16;
        if (++packets_since_sweep_ * few < restarts_.size() + continuities_.size()) {
            return;
        }
        packets_since_sweep_ = 0;
        for (auto each = restarts_.begin(); each != restarts_.end();) {
            each = each->second.is_over(now) ? close(each) : std::next(each);
        }
        std::erase_if(continuities_, [&](const auto& each) { return each.second.is_over(now); });
    }

    bool see_routine_hello(const Sighting& sighting)
    {
        const Port* port = view_.take_routine_hello(sighting);
        if (port == nullptr) {
            return false;
        }
        Form& form = forms_[port->key];
        ++(port->is_capable ? form.with_tlv : form.without_tlv);
        form.without = port->is_capable ? form.without : sighting.mark;
        for (const Port* peer : port->peers) {
            helper(*peer, *port).see_neighbors_hello();
        }
        return true;
    }

    /// The routers that may receive an LSP. Several links can lie behind one link of the capture.
    std::set<SystemId> receivers_of(const Sighting& sighting, const Port* sender) const
    {
        std::set<SystemId> found;
        if (sender != nullptr && !sender->peers.empty()) {
            for (const Port* peer : sender->peers) {
                found.insert(peer->key.system);
                std::ranges::for_each(peer->peers, [&](const Port* each) { found.insert(each->key.system); });
            }
        } else if (sender != nullptr) {
            std::ranges::for_each(view_.ports_on(sighting.link),
                                  [&](const Port* each) { found.insert(each->key.system); });
        } else {
            std::ranges::for_each(restarts_, [&](const auto& each) { found.insert(each.first); });
        }
        return found;
    }

    static void find_missing_hello(const Port& sender, const Restarter& restart)
    {
        if (sender.paused) {
            restart.ledger().note_gap(sender.paused, sender.last_hello,
                                      fmt::format("a hello of {} between frames {} and {}", sender.key.system.str(),
                                                  sender.paused.frame, sender.last_hello.frame));
        }
    }

    bool has_end_at(const BfdEvent& event, SystemId system)
    {
        return std::ranges::any_of(view_.ports_of(system),
                                   [&](const Port* each) { return event.has_end(each->key.link, each->key.mac); });
    }

    void note_earlier_bfd_failures(SystemId system, Mark now)
    {
        for (const BfdEvent& each : bfd_.failures()) {
            if (has_end_at(each, system)) {
                restarts_.at(system).ledger().note(
                    now, fmt::format("{} earlier, in frame {}, {}", span(each.mark, now), each.mark.frame, each.text));
            }
        }
    }

    Helper& helper(const Port& own, const Port& neighbor)
    {
        return helpers_.try_emplace({&own, &neighbor}, context_, view_, own, neighbor).first->second;
    }

    Restarter* restart_of(const Port& port)
    {
        const auto found = restarts_.find(port.key.system);
        return found != restarts_.end() ? &found->second : nullptr;
    }

    Ledger& ledger_for(const Port& neighbor)
    {
        const Restarter* restart = restart_of(neighbor);
        return restart != nullptr ? restart->ledger() : context_.ledger_of(wire::Protocol::isis, neighbor.key.link);
    }

    void involve(SystemId system, const Restarter& restart, Mark now)
    {
        if (std::ranges::any_of(bfd_.failures(), [&](const BfdEvent& each) { return has_end_at(each, system); })) {
            return;
        }
        // In the middle of its restart, the router's LSPs no longer show what was before.
        if (const auto own = restarts_.find(system); !continuities_.contains(system) && own != restarts_.end() &&
                                                     &own->second == &restart && restart.launch() &&
                                                     now.is_after(restart.launch())) {
            return;
        }
        continuities_.try_emplace(system, context_, view_, system, now).first->second.involve(restart.ledger(), now);
    }

    /// A new restart is compared with the present state of the router and of its neighbors.
    void forget_settled(SystemId system, Time now)
    {
        const auto forget = [&](SystemId each) {
            if (const auto found = continuities_.find(each);
                found != continuities_.end() && found->second.is_settled(now)) {
                continuities_.erase(found);
            }
        };
        forget(system);
        for (const Port* port : view_.ports_of(system)) {
            std::ranges::for_each(port->peers, [&](const Port* peer) { forget(peer->key.system); });
        }
    }

    void see_hello(const Sighting& sighting)
    {
        const auto& [port, before] = view_.take_hello(sighting);
        judge_form(port, sighting.frame->as<Pdu>()->tlvs);
        const SystemId system = port.key.system;
        if (const auto own = restarts_.find(system); own != restarts_.end() && own->second.is_superseded_by(port)) {
            close(own);
        }
        if ((port.flags.rr || port.flags.sa || port.flags.pr) &&
            restarts_.try_emplace(system, context_, view_, port).second) {
            forget_settled(system, sighting.mark.time);
            note_earlier_bfd_failures(system, sighting.mark);
        }
        Restarter* own = restart_of(port);
        if (own != nullptr) {
            own->see_own_hello(port, before);
            if (own->launch() && !before.was_restarting && !port.is_restarting && port.paused.is_after(own->launch())) {
                find_missing_hello(port, *own);
            }
        }
        if (own != nullptr && (own->phase() != Phase::running || port.is_restarting)) {
            involve(system, *own, port.last_hello);
            for (const Port* peer : port.peers) {
                involve(peer->key.system, *own, port.last_hello);
            }
        }
        if (const auto continuity = continuities_.find(system); continuity != continuities_.end()) {
            continuity->second.see_hello(port, before, own);
        }
        base_.see_hello(port, own != nullptr && own->phase() != Phase::running);
        for (const Port* peer : port.peers) {
            helper(*peer, port).see_neighbors_hello();
            helper(port, *peer)
                .see_own_hello(ledger_for(*peer), own != nullptr ? own->phase() : Phase::running,
                               own != nullptr ? own->launch() : Mark{});
            if (Restarter* restart = restart_of(*peer)) {
                restart->see_neighbors_hello(*peer, port);
                if (own == nullptr) {
                    find_missing_hello(port, *restart);
                }
            }
        }
    }

    void see_lsp(const Sighting& sighting, const Lsp& lsp)
    {
        // Routers discard an LSP with a wrong checksum.
        const Pdu& pdu = *sighting.frame->as<Pdu>();
        if (!checksum_valid(pdu)) {
            return;
        }
        const LspKey key{lsp.level, lsp.entry.id};
        const Version* known = view_.find(key);
        std::optional<LspEntry> earlier = known != nullptr ? std::optional(known->entry) : std::nullopt;
        // Each hop may take a second off the lifetime, so an LSP can expire early.
        constexpr Seconds early_expiry = 10s;
        if (earlier && sighting.mark.time + early_expiry > known->seen.time + Seconds(earlier->remaining_lifetime)) {
            earlier->remaining_lifetime = 0;
        }
        const bool is_news = view_.take_lsp(pdu, sighting.mark);
        const Port* sender = view_.sender_of(sighting, lsp.level, std::nullopt);
        if (sender != nullptr) {
            base_.see_lsp(*sender, pdu, sighting.mark);
        }
        const SystemId owner = lsp.entry.id.node.system;
        std::set<SystemId> concerned = restarts_.empty() ? std::set<SystemId>() : receivers_of(sighting, sender);
        concerned.insert(owner);
        for (const SystemId system : concerned) {
            const auto restart = restarts_.find(system);
            if (restart == restarts_.end()) {
                continue;
            }
            restart->second.see_lsp(sighting, sender, earlier);
            for (const Port* port : view_.ports_of(system)) {
                deliver(*port, port->key.link == sighting.link ? std::vector{key} : std::vector<LspKey>());
            }
        }
        if (const auto continuity = continuities_.find(owner); continuity != continuities_.end()) {
            const auto own = restarts_.find(owner);
            continuity->second.see_lsp(lsp, sighting.mark, sender != nullptr && sender->key.system == owner,
                                       own != restarts_.end() ? &own->second : nullptr);
        }
        for (const Port* peer : sender != nullptr ? sender->peers : std::vector<Port*>()) {
            helper(*sender, *peer).see_own_flooding(sighting.mark, view_.find(key)->seen.is_after(peer->last_hello));
        }
        if (!is_news) {
            return;
        }
        for (const Port* port : view_.ports_of(lsp.entry.id.node.system)) {
            for (const Port* peer : port->peers) {
                helper(*port, *peer).see_own_lsp(ledger_for(*peer));
            }
        }
    }

    /// Tells the neighbors of a circuit that they need not send it these LSPs.
    void deliver(const Port& to, const std::vector<LspKey>& keys)
    {
        if (keys.empty()) {
            return;
        }
        for (const Port* peer : to.peers) {
            Helper& each = helper(*peer, to);
            for (const LspKey& key : keys) {
                each.see_delivery(key);
            }
        }
    }

    void see_snp(const Sighting& sighting, Level level, SystemId source)
    {
        const Pdu& pdu = *sighting.frame->as<Pdu>();
        const Port* sender = view_.sender_of(sighting, level, source);
        if (sender == nullptr) {
            return;
        }
        base_.see_snp(*sender, pdu, level, sighting.mark);
        if (Restarter* own = restart_of(*sender)) {
            std::vector<LspKey> held;
            for (const LspEntry& entry : entries<LspEntry>(pdu.tlvs)) {
                if (entry.sequence != 0) {
                    held.emplace_back(level, entry.id);
                }
            }
            deliver(*sender, held);
            if (pdu.as<Csnp>() != nullptr) {
                own->see_own_csnp(*sender, pdu, sighting.mark);
            }
        }
        for (const Port* peer : pdu.as<Csnp>() != nullptr ? sender->peers : std::vector<Port*>()) {
            helper(*sender, *peer).see_own_csnp(ledger_for(*peer), pdu, sighting.mark);
            if (Restarter* restart = restart_of(*peer)) {
                restart->see_neighbors_csnp(*peer, *sender, pdu, sighting.mark);
            }
        }
    }

    void judge_form(const Port& port, const Tlvs& tlvs)
    {
        const auto position = std::ranges::find(tlvs, Restart::code, &Tlv::code);
        const std::optional<Tlv> tlv = position != tlvs.end() ? std::optional(*position) : std::nullopt;
        const Mark now = port.last_hello;
        Form& form = forms_[port.key];
        const Mark without = form.without;
        form.without = tlv ? without : now;
        form.first = form.first ? form.first : now;
        ++(tlv ? form.with_tlv : form.without_tlv);
        if (std::exchange(form.last, tlv) == tlv) {
            return;
        }
        Ledger& ledger = context_.ledger_of(wire::Protocol::isis, port.key.link);
        const Rule always = always_has_tlv(port.key.system);
        if (!tlv) {
            // An operator may switch the capability on or off, but hardly both for one restart.
            if (const Mark flagged = std::exchange(form.flagged, {})) {
                ledger.broken(
                    always, Proof::form,
                    length_subject(tlvs, valid_lengths).when("although the earlier hellos with a flag set had the TLV"),
                    {flagged, now});
            }
            return;
        }
        const auto decoded = decode_entries<Restart>(*tlv);
        if (!decoded || decoded->empty()) {
            ledger.broken(
                always, Proof::form,
                length_subject(tlvs, valid_lengths).when(fmt::format("but the valid lengths are {}", valid_lengths)),
                {now});
            return;
        }
        const Restart& restart = decoded->front();
        form.flagged = without && (restart.flags() & 0x1fU) != 0 ? now : Mark{};
        form.without = form.flagged ? without : Mark{};
        judge_fields(ledger, port, tlvs, restart, tlv->value.size());
    }

    void judge_fields(Ledger& ledger, const Port& port, const Tlvs& tlvs, const Restart& restart,
                      std::size_t length) const
    {
        const std::string name = port.key.system.str();
        const auto check = [&](bool applies, const FormRule& form) {
            if (!applies) {
                return;
            }
            const Rule rule{form.requirement, name, fmt::format("{} {}", name, form.duty)};
            if (form.is_broken(restart)) {
                ledger.broken(rule, Proof::form, form.subject(restart), {port.last_hello});
            } else {
                ledger.held(rule, "the hello has " + describe(restart), {port.last_hello});
            }
        };
        const std::optional<Edition> edition = context_.assumed.edition;
        check(restart.ra || restart.pr || restart.pa, remaining_time_present);
        check(edition == Edition::rfc8706 || (!edition && (restart.pr || restart.pa)), valid_flags);
        check((edition == Edition::rfc8706 && restart.ra) ||
                  (edition.value_or(Edition::rfc8706) == Edition::rfc8706 && restart.pa),
              neighbor_present);
        check(edition == Edition::rfc8706, no_spare_fields);
        if (edition == Edition::draft_01) {
            ledger.judge(
                {"draft-ietf-isis-restart-01/4.2/three-octet-tlv", name, name + " sends a Restart TLV of three octets"},
                length == 3, Proof::form, length_subject(tlvs, 3), {port.last_hello});
        }
    }

    Context& context_;
    const BfdSessions& bfd_;
    View view_;
    Base base_;
    Restarts restarts_;
    std::map<SystemId, Continuity> continuities_;
    std::map<std::pair<const Port*, const Port*>, Helper> helpers_;
    std::map<Port::Key, Form> forms_;
    std::size_t packets_since_sweep_ = 0;
};

} // namespace
} // namespace gracecheck::judge::monitors::isis

namespace gracecheck::judge::monitors {

std::unique_ptr<Monitor> isis_monitor(Context& context, const BfdSessions& bfd)
{
    return std::make_unique<isis::IsisMonitor>(context, bfd);
}

} // namespace gracecheck::judge::monitors
