// How a lab keeps the story of its script.
#include "script/lab.hpp"
#include "script/story.hpp"

#include <fmt/core.h>

namespace gracecheck::script {

void Lab::step(std::string text)
{
    tell(std::move(text), now(), trace_.records.size() + 1);
}

void Lab::step(std::string text, const judge::Record& frame)
{
    if (tell(std::move(text), frame.time, frame.number)) {
        journal_.back().frame = frame.number;
    }
}

void Lab::step_in_setting(const std::string& act, std::string setting)
{
    if (tell(fmt::format("{}; {}.", act, setting), now(), trace_.records.size() + 1)) {
        journal_.back().text = act + ".";
        journal_.back().setting = std::move(setting);
    }
}

Lab& Lab::as_control()
{
    is_control_ = true;
    return *this;
}

std::size_t Lab::probe(const Stream& stream)
{
    const std::string opening =
        fmt::format("Probes start from the {} link to ", trace_.link_names.at(index_of(stream.link)));
    const std::string destination = to_string(stream.destination);
    if (has_just_told() && steps_.back().text.starts_with(opening)) {
        constexpr std::string_view joint = " and ";
        std::string& text = steps_.back().text;
        if (const std::size_t at = text.find(joint); at != std::string::npos) {
            text.replace(at, joint.size(), ", ");
        }
        text.insert(text.size() - 1, std::string(joint) + destination);
        journal_.back().text = text;
    } else {
        step(opening + destination + ".");
    }
    return prober_.start(stream);
}

std::vector<judge::Event> Lab::steps() const
{
    std::vector<judge::Event> steps;
    for (judge::Event step : steps_) {
        step.frame = std::min(step.frame, trace_.records.size());
        const auto position = std::ranges::upper_bound(steps, step.frame, {}, &judge::Event::frame);
        steps.insert(position, std::move(step));
    }
    return steps;
}

void Lab::tell_start(const dut::Setup& setup)
{
    std::string text = dut_is_attached() ? fmt::format("the {} is configured afresh", dut_name_)
                                         : fmt::format("a fresh {} starts", dut_name_);
    if (std::exchange(is_control_, false)) {
        text.insert(0, "For the control, ");
    } else if (!trace_.sessions.empty()) {
        text.insert(0, "For the next run, ");
    } else {
        text.front() = static_cast<char>(std::toupper(text.front()));
    }
    const std::string settings = settings_of(setup, setup_);
    step(text + (settings.empty() ? "" : ", set to " + settings) + ".");
}

bool Lab::tell(std::string text, Time time, std::size_t frame)
{
    if (trace_.clearings.contains(trace_.sessions.size() - 1) || (has_just_told() && steps_.back().text == text)) {
        return false;
    }
    journal_.push_back({Entry::Kind::step, text});
    steps_.push_back({trace_.since_first_frame(time), frame, std::move(text)});
    last_told_ = now();
    return true;
}

bool Lab::has_just_told() const
{
    return !journal_.empty() && journal_.back().kind == Entry::Kind::step && last_told_ >= last_turn_;
}

} // namespace gracecheck::script
