#include "capture/analysis.hpp"

#include "capture/unwrap.hpp"
#include "judge/trace.hpp"

#include <fmt/core.h>

#include <deque>

namespace gracecheck::capture {
namespace {

using judge::monitors::Mark;

/// A program that captures on several interfaces writes their packets in batches.
constexpr Duration max_disorder = 2s;
constexpr std::size_t max_held_packets = 10'000;
/// A frame that passes a bridge or a mirror port twice does so at once.
constexpr Duration copy_delay = 5ms;
constexpr std::size_t max_recent_packets = 64;
constexpr std::size_t max_links = 10'000;

judge::Assumptions assumptions_for(const File& file, const Hints& hints)
{
    judge::Assumptions assumed;
    for (const std::string& comment : file.comments()) {
        assumed = judge::Assumptions::parse(comment).value_or(assumed);
    }
    assumed.edition = hints.edition ? hints.edition : assumed.edition;
    assumed.complete |= hints.complete;
    assumed.willing_helpers |= hints.willing_helpers;
    return assumed;
}

class Analyzer {
public:
    Analyzer(File& file, const Hints& hints) : file_(file), hints_(hints), observer_(assumptions_for(file, hints)) {}

    Analysis run(const judge::Catalogue& catalogue)
    {
        while (const Packet* packet = file_.next()) {
            take(*packet);
        }
        release(never);
        if (const auto [count, frame] = fragments_.finish(); count > 0) {
            statistics_.unread.push_back({"IP datagrams with a missing fragment", count, frame});
        }
        if (!file_.damage().empty()) {
            statistics_.remarks.push_back(fmt::format("The rest of the file cannot be read: {}.", file_.damage()));
        }
        if (steps_ > 0) {
            statistics_.remarks.push_back(
                fmt::format("Timestamps go backward or are missing in {} {}, first at frame {}.", steps_,
                            steps_ == 1 ? "place" : "places", first_step_));
        }
        return {std::move(statistics_), observer_.finish(catalogue, hints_.routers), observer_.routers()};
    }

private:
    struct Origin {
        std::size_t link;
        bool is_cooked;
        bool is_scripted;
        std::size_t digest;
    };

    struct Recent {
        Time time;
        std::size_t digest;
        std::size_t link;
    };

    void take(const Packet& packet)
    {
        statistics_.total = packet.number;
        const bool is_own = file_.application() == judge::own_application;
        follow_sessions(packet, is_own);
        // Another program may have taken frames out of one of gracecheck's captures, and kept its comment.
        if (!hints_.complete && (packet.id != packet.number || packet.is_cut_short)) {
            observer_.doubt_completeness();
        }
        const Time time = time_of(packet);
        Unwrapped inside = unwrap(packet, file_.interfaces()[packet.interface], fragments_, has_cooked_interface());
        if (inside.obstacle) {
            const auto [position, is_new] = unread_positions_.try_emplace(*inside.obstacle, statistics_.unread.size());
            if (is_new) {
                statistics_.unread.push_back({inside.obstacle->str(), 0, packet.number});
            }
            ++statistics_.unread[position->second].count;
        }
        const std::optional<wire::Protocol> protocol = inside.frame.protocol();
        if (protocol) {
            ++(protocol == wire::Protocol::isis ? statistics_.isis : statistics_.ospf);
        } else if (inside.frame.as<wire::BfdDatagram>() == nullptr) {
            return;
        }
        statistics_.malformed += inside.frame.as<wire::Undecodable>() != nullptr ? 1 : 0;
        const Time until = file_.interfaces().size() > 1 ? latest_ - max_disorder : never;
        if (!is_clearing_) {
            const Origin origin{link_of(packet, inside.path), inside.is_cooked,
                                is_own && packet.direction == Packet::Direction::outbound, inside.digest};
            if (held_.empty() && time <= until) {
                show({packet.number, time}, inside.frame, origin);
            } else {
                held_[{time, packet.number}] = {std::exchange(inside.frame, {}), origin};
            }
        }
        release(until);
    }

    /// Without one, no frame is taken for a copy.
    bool has_cooked_interface()
    {
        const std::vector<Interface>& interfaces = file_.interfaces();
        for (; interfaces_seen_ < interfaces.size(); ++interfaces_seen_) {
            has_cooked_ |= is_cooked(interfaces[interfaces_seen_]);
        }
        return has_cooked_;
    }

    /// One of gracecheck's own captures may hold several DUTs, one after the other.
    void follow_sessions(const Packet& packet, bool is_own)
    {
        const bool is_new_section = std::exchange(section_, file_.section()) != section_;
        interfaces_seen_ = is_new_section ? 0 : interfaces_seen_;
        bool begins = is_new_section && is_own;
        for (const std::string& comment : packet.comments) {
            if (is_own && std::ranges::count(judge::session_comments, comment) > 0) {
                begins = true;
                is_clearing_ = comment == judge::clearing_comment;
            }
        }
        if (begins) {
            release(never);
            observer_.begin_anew();
        }
    }

    /// On a clock that begins with the first packet, and on each interface never goes backwards.
    Time time_of(const Packet& packet)
    {
        const auto [position, is_first] = last_times_.try_emplace(packet.interface);
        Time& last = position->second;
        if (!zero_) {
            zero_ = packet.time;
        }
        Time time = packet.time && zero_ ? Time(*packet.time - *zero_) : latest_;
        if (!packet.time || time < latest_ - max_disorder) {
            release(never);
            first_step_ = steps_++ == 0 ? packet.number : first_step_;
            // A capture of another link has been appended, or the clock has been set back.
            if (is_first && packet.time) {
                observer_.begin_anew();
            }
            is_in_doubt_ = true;
            zero_ = packet.time ? std::optional(*packet.time - latest_.time_since_epoch()) : zero_;
            time = latest_;
        }
        last = std::min(std::max({time, last, released_}), Time(100 * 8766h));
        latest_ = std::max(latest_, last);
        return last;
    }

    std::size_t link_of(const Packet& packet, const std::string& path)
    {
        const std::vector<Interface>& interfaces = file_.interfaces();
        const std::string& name = interfaces[packet.interface].name;
        if (const auto known = links_.find(std::tie(packet.interface, name, path)); known != links_.end()) {
            return known->second;
        }
        const auto position = links_.try_emplace({packet.interface, name, path}).first;
        if (links_.size() > max_links) {
            throw std::length_error(fmt::format("the capture has more than {} links", max_links));
        }
        const bool is_unique = !name.empty() && std::ranges::count(interfaces, name, &Interface::name) == 1;
        position->second =
            observer_.add_link((is_unique ? name : fmt::format("interface {}", packet.interface)) + path);
        twins_.push_back(position->second);
        return position->second;
    }

    void release(Time until)
    {
        while (!held_.empty() && (held_.begin()->first.first <= until || held_.size() > max_held_packets)) {
            const auto node = held_.extract(held_.begin());
            show({node.key().second, node.key().first}, node.mapped().first, node.mapped().second);
        }
    }

    void show(Mark mark, const wire::Frame& frame, const Origin& origin)
    {
        released_ = mark.time;
        if (origin.digest == 0 || !is_copy(frame, origin, mark.time)) {
            observer_.see({mark, original(origin.link), &frame}, origin.is_scripted);
        }
        if (std::exchange(is_in_doubt_, false)) {
            observer_.doubt(fmt::format("timestamps go backward or are missing near frame {}", mark.frame));
        }
    }

    [[nodiscard]] std::size_t original(std::size_t link) const
    {
        while (twins_[link] != link) {
            link = twins_[link];
        }
        return link;
    }

    /// On the interface "any", a bridge and its port are two links, until a hello shows that they are one.
    bool is_copy(const wire::Frame& frame, const Origin& origin, Time time)
    {
        while (!recent_.empty() && (time - recent_.front().time > copy_delay || recent_.size() > max_recent_packets)) {
            recent_.pop_front();
        }
        const bool is_hello = frame.ospf<wire::ospf::Hello>() != nullptr || frame.isis<wire::isis::Hello>() != nullptr;
        for (const Recent& each : recent_) {
            if (each.digest != origin.digest || !origin.is_cooked) {
                continue;
            }
            if (is_hello) {
                twins_[original(origin.link)] = original(each.link);
            }
            if (original(origin.link) == original(each.link)) {
                return true;
            }
        }
        recent_.push_back({time, origin.digest, origin.link});
        return false;
    }

    File& file_;
    const Hints& hints_;
    judge::monitors::Observer observer_;
    Fragments fragments_;
    judge::CaptureStatistics statistics_;
    std::map<Obstacle, std::size_t> unread_positions_; ///< In `statistics_.unread`.

    std::size_t section_ = 0;
    std::size_t interfaces_seen_ = 0; ///< Of this section.
    bool has_cooked_ = false;
    bool is_clearing_ = false;

    std::optional<Duration> zero_;
    std::map<std::size_t, Time> last_times_; ///< By interface.
    Time latest_{};
    Time released_{};
    std::size_t steps_ = 0;
    std::size_t first_step_ = 0;
    bool is_in_doubt_ = false;

    /// By the interface's number and name, and the path.
    std::map<std::tuple<std::size_t, std::string, std::string>, std::size_t, std::less<>> links_;
    std::vector<std::size_t> twins_; ///< For each link, itself or one that is the same.
    std::map<std::pair<Time, std::size_t>, std::pair<wire::Frame, Origin>> held_;
    std::deque<Recent> recent_;
};

} // namespace

Analysis analyze(File& file, const Hints& hints, const judge::Catalogue& catalogue)
{
    return Analyzer(file, hints).run(catalogue);
}

} // namespace gracecheck::capture
