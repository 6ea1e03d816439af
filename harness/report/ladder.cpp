#include "report/ladder.hpp"

#include "dissect/highlight.hpp"
#include "report/observed_topology.hpp"

#include <fmt/format.h>

#include <unordered_map>

namespace gracecheck::report {
namespace {

/// Holds each field once. Most of a packet's fields are those of an earlier one.
class FieldPool {
public:
    std::vector<std::size_t> add(std::span<const dissect::Field> fields) // NOLINT(misc-no-recursion): a few levels.
    {
        std::vector<std::size_t> positions;
        positions.reserve(fields.size());
        for (const dissect::Field& field : fields) {
            const std::vector<std::size_t> parts = add(field.parts);
            key_.assign(field.name).append(1, '\0').append(field.value).append(1, '\0');
            key_.append(reinterpret_cast<const char*>(parts.data()), parts.size() * sizeof(std::size_t));
            const auto [position, is_new] = positions_.try_emplace(key_, list_.size());
            if (is_new) {
                list_.push_back(Json::array({printable(field.name), printable(field.value), parts}));
            }
            positions.push_back(position->second);
        }
        return positions;
    }

    Json take() { return std::move(list_); }

private:
    Json list_ = Json::array();
    std::unordered_map<std::string, std::size_t> positions_;
    std::string key_;
};

/// Finds the frames that the page folds away: a hello, CSNP or BFD packet with the same summary as its sender's last
/// one, and every other frame that is not a routing packet.
class Routine {
public:
    bool has(const CapturedFrame& sighting, std::optional<std::size_t> sender, const std::string& summary)
    {
        const wire::Frame& frame = sighting.frame;
        if (const auto* bfd = frame.as<wire::BfdDatagram>()) {
            return std::exchange(last_bfd_[{sighting.link, bfd->source}], summary) == summary;
        }
        const auto* hello = frame.isis<wire::isis::Hello>();
        const auto* csnp = frame.isis<wire::isis::Csnp>();
        if (hello == nullptr && csnp == nullptr && frame.ospf<wire::ospf::Hello>() == nullptr) {
            return !frame.protocol();
        }
        std::optional<wire::isis::Level> level =
            hello != nullptr && hello->lan ? std::optional(hello->lan->level) : std::nullopt;
        level = csnp != nullptr ? csnp->level : level;
        return std::exchange(last_[{sighting.link, sender, csnp != nullptr, level}], summary) == summary &&
               !sighting.is_malformed_on_purpose;
    }

private:
    std::map<std::pair<std::string, wire::IpAddress>, std::string> last_bfd_;
    std::map<std::tuple<std::string, std::optional<std::size_t>, bool, std::optional<wire::isis::Level>>, std::string>
        last_;
};

/// One for each frame that a check cites. In the frame of its subject, the mark has the fields to highlight.
Json marks_of(const CaseResult& result, const Excerpt& excerpt)
{
    Json marks = Json::array();
    for (std::size_t i = 0; i < result.judgement.checks.size(); ++i) {
        const judge::Check& check = result.judgement.checks[i];
        for (const std::size_t number : std::set(check.frames.begin(), check.frames.end())) {
            const auto found =
                std::ranges::lower_bound(excerpt.frames, number, {}, [](const auto& each) { return each->number; });
            if (found == excerpt.frames.end() || (*found)->number != number) {
                continue;
            }
            const dissect::Highlight highlight = number == check.subject.frame
                                                     ? dissect::highlight_of(check.subject, (*found)->frame)
                                                     : dissect::Highlight();
            marks.push_back({{"check", i},
                             {"frame", number},
                             {"unchanged", check.subject.is_unchanged},
                             {"paths", highlight.paths},
                             {"note", printable(highlight.note)}});
        }
    }
    return marks;
}

} // namespace

Json ladder_of(const CaseResult& result, const Excerpt& excerpt)
{
    const ObservedTopology topology(result, excerpt);
    Json routers = Json::array();
    for (const ObservedTopology::Router& router : topology.routers()) {
        routers.push_back({{"name", router.name},
                           {"role", ObservedTopology::role_names.at(static_cast<std::size_t>(router.role))},
                           {"dut", printable(router.dut_name)},
                           {"emulated", router.is_emulated}});
    }
    Json links = Json::array();
    for (const ObservedTopology::Link& link : topology.links()) {
        links.push_back({{"name", printable(link.name)}, {"notes", link.notes}, {"routers", link.routers}});
    }
    FieldPool pool;
    Routine routine;
    Json frames = Json::array();
    for (const auto& each : excerpt.frames) {
        const CapturedFrame& sighting = *each;
        const std::string summary = dissect::summary_of(sighting.frame);
        const std::optional<std::size_t> sender = topology.sender_of(sighting);
        const dissect::Field whole{sighting.is_malformed_on_purpose ? "malformed on purpose" : "", summary,
                                   dissect::fields_of(sighting.frame)};
        frames.push_back(Json::array({sighting.number, rounded_seconds(sighting.time), topology.link_of(sighting),
                                      sender ? Json(*sender) : Json(), topology.receivers_of(sighting),
                                      routine.has(sighting, sender, summary) ? 1 : 0, pool.add({&whole, 1}).front()}));
    }
    return object_of({{"routers", std::move(routers)},
                      {"links", std::move(links)},
                      {"fields", pool.take()},
                      {"frames", std::move(frames)},
                      {"marks", marks_of(result, excerpt)},
                      {"start_s", rounded_seconds(excerpt.start % 24h)},
                      {"abridged", excerpt.is_abridged},
                      {"problem", printable(excerpt.problem)}});
}

} // namespace gracecheck::report
