// One reading of a capture, which hands its routing packets to the monitors in order of time.
#pragma once

#include "capture/analysis.hpp"
#include "capture/copies.hpp"
#include "capture/survey.hpp"
#include "capture/unwrap.hpp"

namespace gracecheck::capture {

class Pass {
public:
    /// Takes the links and the time stamps as the file has them, and surveys the capture.
    Pass(File& file, const Hints& hints);
    /// Joins the links as `layout` says, and shifts its clocks.
    Pass(File& file, const Hints& hints, const Layout& layout, const Shifts& shifts);

    [[nodiscard]] const Survey& survey() const { return survey_; }
    /// gracecheck has recorded the capture with one clock, and no other program has taken frames out or moved them.
    [[nodiscard]] bool is_untouched() const { return is_untouched_; }
    [[nodiscard]] const std::string& name_of(std::size_t link) const { return link_names_.at(link); }
    [[nodiscard]] judge::monitors::Observer& observer() { return observer_; }

    Analysis finish(const judge::Catalogue& catalogue);

private:
    struct Origin {
        std::size_t link = 0;
        Duration stamp{}; ///< Since 1970, as the file has it.
        std::size_t digest = 0;
        bool is_cooked = false;
        bool is_scripted = false;
        bool is_repeat = false;
    };

    void read(File& file);
    void take(const File& file, const Packet& packet);
    void count(const Unwrapped& inside, std::size_t frame);
    bool has_cooked_interface(const File& file);
    void follow_sessions(const File& file, const Packet& packet);
    Time time_of(const Packet& packet, std::optional<std::size_t> clock);
    std::size_t link_of(const File& file, const Packet& packet, const Unwrapped& inside);
    void release(Time until);
    void show(judge::monitors::Mark mark, const wire::Frame& frame, const Origin& origin);

    const Hints& hints_;
    const Layout* layout_ = nullptr;
    Shifts shifts_;
    Duration largest_shift_{};
    judge::monitors::Observer observer_;
    Survey survey_;
    Fragments fragments_;
    HelloCache hellos_;
    Copies copies_;
    judge::CaptureStatistics statistics_;
    std::map<Obstacle, std::size_t> unread_positions_; ///< In `statistics_.unread`.
    std::vector<Duration> beginnings_;                 ///< The time stamp of each restart's first frame.

    std::size_t section_ = 0;
    std::size_t interfaces_seen_ = 0; ///< Of this section.
    bool is_own_ = false;
    bool is_untouched_ = true;
    bool has_cooked_ = false;
    bool is_clearing_ = false;

    std::optional<Duration> zero_;
    std::map<std::pair<std::size_t, std::size_t>, Time> last_times_; ///< By interface and clock.
    Time latest_{};
    Time released_{};
    std::size_t steps_ = 0;
    std::size_t first_step_ = 0;
    bool is_in_doubt_ = false;

    /// By the interface's number and name, and the path.
    std::map<std::tuple<std::size_t, std::string, std::string>, std::size_t, std::less<>> links_;
    std::vector<std::string> link_names_;
    std::map<std::pair<Time, std::size_t>, std::pair<std::shared_ptr<const wire::Frame>, Origin>> held_;
};

} // namespace gracecheck::capture
