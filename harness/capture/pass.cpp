#include "capture/pass.hpp"

#include "judge/trace.hpp"

#include <fmt/core.h>

namespace gracecheck::capture {
namespace {

using judge::monitors::Mark;

/// A program that captures on several interfaces writes their packets in batches.
constexpr Duration max_disorder = 2s;
constexpr std::size_t max_held_packets = 10'000;
constexpr std::size_t max_shifted_packets = 500'000;
constexpr std::size_t max_links = 10'000;

judge::Assumptions assumptions_for(const File& file, const Hints& hints, bool is_rearranged)
{
    judge::Assumptions assumed;
    for (const std::string& comment : file.comments()) {
        assumed = judge::Assumptions::parse(comment).value_or(assumed);
    }
    assumed.edition = hints.edition ? hints.edition : assumed.edition;
    assumed.complete = (assumed.complete && !is_rearranged) || hints.complete;
    assumed.willing_helpers |= hints.willing_helpers;
    return assumed;
}

} // namespace

Pass::Pass(File& file, const Hints& hints) : hints_(hints), observer_(assumptions_for(file, hints, false))
{
    read(file);
}

Pass::Pass(File& file, const Hints& hints, const Layout& layout, const Shifts& shifts)
    : hints_(hints), layout_(&layout), shifts_(shifts), largest_shift_(shifts.empty() ? 0s : std::ranges::max(shifts)),
      observer_(assumptions_for(file, hints, true))
{
    read(file);
}

void Pass::read(File& file)
{
    while (const Packet* packet = file.next()) {
        take(file, *packet);
    }
    release(never);
    if (const auto [count, frame] = fragments_.finish(); count > 0) {
        statistics_.unread.push_back({"IP datagrams with a missing fragment", count, frame});
    }
    if (!file.damage().empty()) {
        statistics_.remarks.push_back(fmt::format("The rest of the file cannot be read: {}.", file.damage()));
    }
    if (steps_ > 0) {
        statistics_.remarks.push_back(fmt::format("Timestamps go backward or are missing in {} {}, first at frame {}.",
                                                  steps_, steps_ == 1 ? "place" : "places", first_step_));
    }
}

Analysis Pass::finish(const judge::Catalogue& catalogue)
{
    for (std::size_t i = 0; i < beginnings_.size(); ++i) {
        observer_.date(i, beginnings_[i]);
    }
    return {std::move(statistics_), observer_.finish(catalogue, hints_.routers), observer_.routers()};
}

void Pass::take(const File& file, const Packet& packet)
{
    statistics_.total = packet.number;
    follow_sessions(file, packet);
    // Another program may have taken frames out of one of gracecheck's captures, and kept its comment.
    if (packet.id != packet.number || packet.is_cut_short || !is_own_) {
        is_untouched_ = false;
        if (!hints_.complete) {
            observer_.doubt_completeness();
        }
    }
    const bool may_have_copies = has_cooked_interface(file) || (layout_ != nullptr && !layout_->duplicated.empty());
    Unwrapped inside = unwrap(packet, file.interfaces()[packet.interface], fragments_, may_have_copies, &hellos_);
    count(inside, packet.number);
    const wire::Frame& frame = inside.content();
    if (!frame.protocol() && frame.as<wire::BfdDatagram>() == nullptr) {
        // Other traffic may have any of several clocks.
        if (largest_shift_ == 0s || !zero_) {
            time_of(packet, std::nullopt);
        }
        return;
    }
    const Origin origin{link_of(file, packet, inside),
                        packet.time.value_or(0s),
                        inside.digest,
                        inside.is_cooked,
                        is_own_ && packet.direction == Packet::Direction::outbound,
                        inside.is_repeat};
    const Time time =
        time_of(packet, largest_shift_ > 0s ? layout_->clock_of(origin.link, frame.source) : std::nullopt);
    const Time until =
        file.interfaces().size() > 1 || largest_shift_ > 0s ? latest_ - max_disorder - largest_shift_ : never;
    if (!is_clearing_ && held_.empty() && time <= until) {
        show({packet.number, time}, frame, origin);
    } else if (!is_clearing_) {
        held_[{time, packet.number}] = {inside.hello != nullptr
                                            ? inside.hello->frame
                                            : std::make_shared<const wire::Frame>(std::move(inside.frame)),
                                        origin};
    }
    release(until);
}

void Pass::count(const Unwrapped& inside, std::size_t frame)
{
    if (inside.obstacle) {
        const auto [position, is_new] = unread_positions_.try_emplace(*inside.obstacle, statistics_.unread.size());
        if (is_new) {
            statistics_.unread.push_back({inside.obstacle->str(), 0, frame});
        }
        ++statistics_.unread[position->second].count;
    }
    if (const std::optional<wire::Protocol> protocol = inside.content().protocol()) {
        ++(protocol == wire::Protocol::isis ? statistics_.isis : statistics_.ospf);
    }
    statistics_.malformed += inside.frame.as<wire::Undecodable>() != nullptr ? 1 : 0;
}

bool Pass::has_cooked_interface(const File& file)
{
    const std::vector<Interface>& interfaces = file.interfaces();
    for (; interfaces_seen_ < interfaces.size(); ++interfaces_seen_) {
        has_cooked_ |= is_cooked(interfaces[interfaces_seen_]);
    }
    return has_cooked_;
}

/// One of gracecheck's own captures may hold several DUTs, one after the other.
void Pass::follow_sessions(const File& file, const Packet& packet)
{
    const bool is_new_section = std::exchange(section_, file.section()) != section_;
    if (is_new_section) {
        interfaces_seen_ = 0;
        is_own_ = file.application() == judge::own_application;
        hellos_.clear();
    }
    // A file that has been cut into pieces and concatenated goes on counting its frames.
    bool begins = is_new_section && is_own_ && packet.id <= 1;
    for (const std::string& comment : packet.comments) {
        if (is_own_ && std::ranges::count(judge::session_comments, comment) > 0) {
            begins = true;
            is_clearing_ = comment == judge::clearing_comment;
        }
    }
    if (begins) {
        release(never);
        observer_.begin_anew();
        hellos_.clear();
    }
}

/// On a clock that begins with the first packet, and on each interface never goes backwards.
Time Pass::time_of(const Packet& packet, std::optional<std::size_t> clock)
{
    const auto [position, is_first] = last_times_.try_emplace({packet.interface, clock ? *clock + 1 : 0});
    Time& last = position->second;
    if (!zero_) {
        zero_ = packet.time;
    }
    const Duration shift = clock ? shifts_.at(*clock) : 0s;
    Time time = packet.time && zero_ ? Time(*packet.time + shift - *zero_) : latest_;
    if (!packet.time || time < latest_ - max_disorder - largest_shift_) {
        release(never);
        first_step_ = steps_++ == 0 ? packet.number : first_step_;
        // A capture of another link has been appended, or the clock has been set back.
        if (is_first && packet.time) {
            observer_.begin_anew();
        }
        is_in_doubt_ = true;
        zero_ = packet.time ? std::optional(*packet.time + shift - latest_.time_since_epoch()) : zero_;
        time = latest_;
    }
    last = std::min(std::max({time, last, released_}), Time(100 * 8766h));
    latest_ = std::max(latest_, last);
    return last;
}

std::size_t Pass::link_of(const File& file, const Packet& packet, const Unwrapped& inside)
{
    if (inside.hello != nullptr && inside.hello->link) {
        return *inside.hello->link;
    }
    const std::vector<Interface>& interfaces = file.interfaces();
    const std::string& name = interfaces[packet.interface].name;
    auto position = links_.find(std::tie(packet.interface, name, inside.path));
    if (position == links_.end()) {
        if (links_.size() == max_links) {
            throw std::length_error(fmt::format("the capture has more than {} links", max_links));
        }
        const bool is_unique = !name.empty() && std::ranges::count(interfaces, name, &Interface::name) == 1;
        link_names_.push_back((is_unique ? name : fmt::format("interface {}", packet.interface)) + inside.path);
        position =
            links_.emplace(std::tuple(packet.interface, name, inside.path), observer_.add_link(link_names_.back()))
                .first;
    }
    if (inside.hello != nullptr) {
        inside.hello->link = position->second;
    }
    return position->second;
}

void Pass::release(Time until)
{
    const std::size_t most = largest_shift_ > 0s ? max_shifted_packets : max_held_packets;
    while (!held_.empty() && (held_.begin()->first.first <= until || held_.size() > most)) {
        const auto node = held_.extract(held_.begin());
        show({node.key().second, node.key().first}, *node.mapped().first, node.mapped().second);
    }
}

void Pass::show(Mark mark, const wire::Frame& frame, const Origin& origin)
{
    released_ = mark.time;
    const Copies::Packet packet{mark.time, origin.digest, origin.link};
    const bool is_hello = frame.ospf<wire::ospf::Hello>() != nullptr || frame.isis<wire::isis::Hello>() != nullptr;
    if (origin.digest == 0 || !origin.is_cooked || !copies_.is_bridged(packet, is_hello)) {
        const std::size_t link = copies_.original(origin.link);
        const std::size_t real = layout_ != nullptr ? layout_->real_link(link) : link;
        if (layout_ == nullptr && !origin.is_repeat) {
            survey_.see(link, origin.stamp, frame);
        }
        if (layout_ == nullptr || origin.digest == 0 || !layout_->duplicated.contains(real) ||
            !copies_.is_recorded_twice(packet, real)) {
            observer_.see({mark, real, &frame, origin.is_repeat}, origin.is_scripted);
            beginnings_.resize(observer_.restarts().size(), origin.stamp);
        }
    }
    if (std::exchange(is_in_doubt_, false)) {
        observer_.doubt(fmt::format("timestamps go backward or are missing near frame {}", mark.frame));
    }
}

} // namespace gracecheck::capture
