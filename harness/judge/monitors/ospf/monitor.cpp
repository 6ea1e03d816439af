// Hands OSPF packets to the view and to the restarts under way, and judges what belongs to no restart.
#include "judge/monitors/ospf/form.hpp"
#include "judge/monitors/ospf/restart_signaling.hpp"
#include "judge/monitors/ospf/restarts.hpp"
#include "wire/ospf/authentication.hpp"

#include <fmt/core.h>

namespace gracecheck::judge::monitors::ospf {
namespace {

class OspfMonitor : public Monitor {
public:
    OspfMonitor(Context& context, const BfdSessions& bfd, Version version)
        : context_(context), bfd_(bfd), view_(context, version), protocol_(view_.protocol()),
          signaling_(context, protocol_)
    {
    }

    void see(const Sighting& sighting) override
    {
        const auto& datagram = *sighting.frame->as<wire::OspfDatagram>();
        const Packet& packet = datagram.packet;
        const Mark mark = sighting.mark;
        now_ = mark.time;
        Port& port = view_.sender_of(sighting);
        restarts_.close_those_over(port, now_);
        if (const auto* hello = std::get_if<Hello>(&packet.body)) {
            see_hello(port, datagram, *hello, mark);
        } else if (const auto* update = std::get_if<LinkStateUpdate>(&packet.body)) {
            for (const Lsa& lsa : update->lsas) {
                see_lsa(port, datagram, lsa, mark);
            }
        } else if (const auto* acknowledgment = std::get_if<LinkStateAck>(&packet.body)) {
            see_acknowledgment(port, *acknowledgment, mark);
        } else if (std::holds_alternative<LinkStateRequest>(packet.body)) {
            view_.take_request(port, datagram, mark);
        } else if (Contact* contact = View::take_description(port, datagram, mark)) {
            view_.take_headers(port, *contact, std::get<DatabaseDescription>(packet.body), mark);
            for (const auto& [router, restart] : restarts_.near(port)) {
                restart->see_description(port, *contact, mark);
            }
        }
        signaling_.see(port, packet, mark);
    }

    void see_bfd(const BfdEvent& event) override
    {
        for (const auto& [router, restart] : restarts_.all()) {
            restart->see_bfd(event);
        }
    }

    void doubt(const std::string& why) override
    {
        for (const auto& [router, restart] : restarts_.all()) {
            restart->ledger().doubt(why);
        }
        doubted_ = now_;
    }

    void finish() override
    {
        // A router's last hello, on any link, shows how long the router was running.
        std::map<RouterId, Mark> last_hellos;
        for (const auto& [key, port] : view_.ports()) {
            Mark& last = last_hellos[key.router];
            last = port.last_hello.is_after(last) ? port.last_hello : last;
        }
        for (auto& [key, port] : view_.ports()) {
            for (const auto& [neighbor, contact] : port.contacts) {
                judge_outage(port, contact, last_hellos.at(key.router));
            }
        }
        restarts_.close_all(now_);
        signaling_.finish(now_);
    }

private:
    [[nodiscard]] bool is_corrupt(const LsaHeader& header) const
    {
        return corrupt_.mark && header.key == corrupt_.header.key && header.sequence == corrupt_.header.sequence &&
               !header.is_max_age();
    }

    void see_hello(Port& port, const wire::OspfDatagram& datagram, const Hello& hello, Mark mark)
    {
        const Packet& packet = datagram.packet;
        const std::optional<std::uint64_t> number = sequence_of(packet);
        const std::optional<std::uint64_t> sequence = (hello.options & v3::option_at) != 0 ? number : std::nullopt;
        Restart* own = restarts_.find(port.key.router);
        if (own != nullptr && sequence) {
            own->see_sequence_number(port, *sequence, mark);
        }
        port.sequence = sequence;
        if (number < std::exchange(port.last_number, number)) {
            port.number_fell = mark;
        }
        // An anonymized capture has wrong checksums throughout, and authentication does without them.
        port.uses_checksums = !packet.checksum && !number;
        view_.take_hello(port, datagram, mark);
        for (const auto& [router, restart] : restarts_.near(port)) {
            const std::size_t helpers = restart->helper_count();
            restart->see_hello(port, own, mark);
            if (restart->helper_count() != helpers) {
                restarts_.follow(router);
            }
        }
        for (const auto& [neighbor, contact] : port.contacts) {
            judge_outage(port, contact, mark);
        }
    }

    void see_lsa(Port& port, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark)
    {
        // Routers discard an LSA with a wrong checksum.
        const bool is_first_grace_lsa =
            is_meant_as_grace_lsa(lsa.header.key) && restarts_.find(lsa.header.key.advertising_router) == nullptr;
        if (!checksum_valid(lsa)) {
            doubt(fmt::format("frame {} has an LSA with a wrong checksum", mark.frame));
            if (is_first_grace_lsa) {
                corrupt_ = {lsa.header, mark, "rfc2328/13/bad-lsa-checksum"};
            }
            return;
        }
        if (port.uses_checksums && datagram.packet.checksum && is_first_grace_lsa) {
            corrupt_ = {lsa.header, mark,
                        protocol_ == wire::Protocol::ospfv2 ? "rfc2328/D.5.1/bad-packet-checksum"
                                                            : "rfc5340/4.2.2/bad-packet-checksum"};
        } else if (is_corrupt(lsa.header) && port.key.router == lsa.header.key.advertising_router &&
                   !datagram.packet.checksum) {
            corrupt_ = {};
        }
        if (is_meant_as_grace_lsa(lsa.header.key)) {
            see_grace_lsa(port, datagram, lsa, mark);
        }
        const View::News news = view_.take_lsa(port, lsa, mark);
        for (const auto& [router, restart] : restarts_.concerned_by(port, lsa.header, news, mark.time)) {
            restart->see_lsa(port, lsa, news, mark);
        }
    }

    void see_grace_lsa(Port& port, const wire::OspfDatagram& datagram, const Lsa& lsa, Mark mark)
    {
        const RouterId router = lsa.header.key.advertising_router;
        const Time birth = birth_of(lsa.header, mark.time);
        const bool is_own = router == port.key.router;
        bool is_new = false;
        Restart* restart = restarts_.find(router);
        if (!lsa.header.is_max_age()) {
            if (restart != nullptr && is_own && restart->is_superseded_by(port, lsa.header, birth)) {
                restarts_.close(router, now_);
                restart = nullptr;
            }
            const std::optional<Time> last = restarts_.last_birth(router);
            if (restart == nullptr && (!last || (is_own && birth > *last + 2 * Windows::age_step))) {
                for (const auto& [other, earlier] : restarts_.involving(router)) {
                    earlier->see_restart_of(router);
                }
                restart = &restarts_.begin(context_, view_, router, port, mark);
                is_new = true;
            }
        }
        if (restart != nullptr) {
            restart->see_grace_lsa(port, datagram, lsa, mark);
            for (const BfdEvent& earlier : is_new ? bfd_.failures() : std::vector<BfdEvent>()) {
                restart->see_bfd(earlier);
            }
            if (!is_own && is_grace_lsa(lsa.header.key)) {
                judge_scope(port, lsa.header, restart->ledger(), mark);
            }
        }
    }

    void judge_scope(const Port& port, const LsaHeader& header, Ledger& ledger, Mark mark)
    {
        const RouterId origin = header.key.advertising_router;
        const auto has_listed_origin = [&](const Port* each) { return each->contacts.contains(origin); };
        if (!port.hello.neighbors.empty() && !has_listed_origin(&port) &&
            port.is_steady(mark.time - port.dead_interval(), mark.time) &&
            std::ranges::any_of(view_.ports_of(port.key.router), has_listed_origin)) {
            ledger.broken(rule_for(port, "rfc3623/A/link-local-scope",
                                   "floods a grace-LSA only on the link where it received the grace-LSA"),
                          Proof::frames,
                          about(header).was_sent().when(fmt::format("{}, where {} has never been a neighbor",
                                                                    context_.on(port.key.link), origin.str())),
                          {mark});
        }
    }

    void see_acknowledgment(Port& port, const LinkStateAck& acknowledgment, Mark mark)
    {
        view_.take_acknowledgment(port, acknowledgment, mark);
        Restart* own = restarts_.find(port.key.router);
        for (const LsaHeader& header : acknowledgment.headers) {
            if (is_corrupt(header)) {
                context_.ledger_of(protocol_, port.key.link)
                    .untimely(
                        rule_for(port, corrupt_.requirement, "discards a packet or an LSA that has a wrong checksum"),
                        Proof::completeness,
                        about(header)
                            .in(PacketType::acknowledgment)
                            .was_sent()
                            .when(fmt::format("although frame {} had a wrong checksum", corrupt_.mark.frame)),
                        {corrupt_.mark, mark});
            }
            if (own != nullptr) {
                own->see_receipt(header, mark);
            }
            Restart* restart = restarts_.find(header.key.advertising_router);
            if (restart != nullptr && is_meant_as_grace_lsa(header.key)) {
                restart->see_acknowledgment(port, header, mark);
            }
        }
        if (view_.gap().frame == mark.frame) {
            for (const auto& [router, restart] : restarts_.near(port)) {
                // An acknowledgment may be delayed.
                const Mark earliest{mark.frame, mark.time - windows_of(context_.assumed, port).retransmission};
                restart->ledger().note_gap(earliest, mark,
                                           fmt::format("an LSA that frame {} acknowledges", mark.frame));
            }
        }
    }

    /// A router must drop a neighbor that stops sending hellos without a grace-LSA. The capture must show the adjacency
    /// forming, because a grace-LSA may otherwise have been sent before the capture began.
    void judge_outage(Port& port, const Contact& contact, Mark now)
    {
        Port* gone = contact.peer;
        if (gone == nullptr || !contact.finished || now.time - gone->last_hello.time < port.dead_interval()) {
            return;
        }
        const Windows windows = windows_of(context_.assumed, port);
        const RouterId router = gone->key.router;
        const Duration silence = now.time - gone->last_hello.time;
        const bool on_demand = (port.hello.options & gone->hello.options & option_dc) != 0;
        if (silence < windows.detection || silence > 2 * windows.detection || on_demand || port.blended ||
            restarts_.has_restarted(router) || restarts_.has_restarted(port.key.router) ||
            doubted_ > contact.opened.time) {
            return;
        }
        const Adjacency adjacency(view_, *gone, port);
        if (adjacency.is_advertised() == true && adjacency.is_on_own_link() &&
            would_show(view_, port, router, gone->last_hello.time, now.time)) {
            context_.ledger_of(protocol_, port.key.link)
                .untimely(rule_for(port, "rfc3623/4/no-grace-lsa-no-help",
                                   fmt::format("stops advertising {}, which is down and has sent no grace-LSA",
                                               router.str())),
                          Proof::completeness,
                          adjacency.listing().still().when(fmt::format("although {} has sent no hello for {}",
                                                                       router.str(), span(gone->last_hello, now))),
                          {gone->last_hello, adjacency.advertisement(), now});
        }
    }

    Context& context_;
    const BfdSessions& bfd_;
    View view_;
    wire::Protocol protocol_;
    /// The last grace-LSA that has come only with a wrong LSA checksum or a wrong packet checksum.
    struct {
        LsaHeader header;
        Mark mark;
        const char* requirement = nullptr;
    } corrupt_;
    Time now_{};
    Time doubted_ = Time::min();
    Restarts restarts_;
    RestartSignaling signaling_;
};

} // namespace
} // namespace gracecheck::judge::monitors::ospf

namespace gracecheck::judge::monitors {

std::unique_ptr<Monitor> ospf_monitor(Context& context, const BfdSessions& bfd, wire::ospf::Version version)
{
    return std::make_unique<ospf::OspfMonitor>(context, bfd, version);
}

} // namespace gracecheck::judge::monitors
