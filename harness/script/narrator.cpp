#include "script/narrator.hpp"

#include "script/event_loop.hpp"
#include "script/story.hpp"

#include <fmt/core.h>

namespace gracecheck::script {

void Narrator::step(std::string text)
{
    add_now(std::move(text));
}

void Narrator::step(std::string text, const judge::Record& frame)
{
    if (add(std::move(text), frame.time, frame.number)) {
        journal_.back().frame = frame.number;
    }
}

void Narrator::step_in_setting(const std::string& act, std::string setting)
{
    if (add_now(fmt::format("{}; {}.", act, setting))) {
        journal_.back().text = act + ".";
        journal_.back().setting = std::move(setting);
    }
}

void Narrator::probes_start(const Stream& stream)
{
    if (probe_step_ && probe_step_->link == stream.link && has_just_added()) {
        probe_step_->destinations.push_back(to_string(stream.destination));
        journal_.back().text = steps_.back().text = text_of(*probe_step_);
    } else if (ProbeStep step{stream.link, {to_string(stream.destination)}}; add_now(text_of(step))) {
        probe_step_ = std::move(step);
    }
}

void Narrator::dut_starts(const dut::Setup& setup, const dut::Setup& earlier, bool is_attached)
{
    std::string opening = is_attached ? "The" : "A";
    if (const bool is_control = std::exchange(is_control_, false); is_control || !loop_.trace().sessions.empty()) {
        opening = fmt::format("For the {}, {}", is_control ? "control" : "next run", is_attached ? "the" : "a");
    }
    const std::string event = is_attached ? dut_name_ + " is reconfigured" : "fresh " + dut_name_ + " starts";
    const std::string settings = settings_of(setup, earlier);
    step(fmt::format("{} {}{}.", opening, event, settings.empty() ? "" : ", set to " + settings));
}

void Narrator::action_begins(std::string_view action)
{
    step(fmt::format("The {} {}.", dut_name_, effect_of(action)));
}

void Narrator::launched_after(const judge::Record& frame)
{
    journal_.back().frame = frame.number;
    journal_.back().launches = true;
}

std::vector<judge::Event> Narrator::steps() const
{
    std::vector<judge::Event> steps;
    for (judge::Event step : steps_) {
        step.frame = std::min(step.frame, loop_.trace().records.size());
        const auto position = std::ranges::upper_bound(steps, step.frame, {}, &judge::Event::frame);
        steps.insert(position, std::move(step));
    }
    return steps;
}

bool Narrator::add(std::string text, Time time, std::size_t frame)
{
    const judge::Trace& trace = loop_.trace();
    if (trace.clearings.contains(trace.sessions.size() - 1) || (has_just_added() && steps_.back().text == text)) {
        return false;
    }
    journal_.push_back({Entry::Kind::step, text});
    steps_.push_back({trace.since_first_frame(time), frame, std::move(text)});
    probe_step_.reset();
    last_added_ = loop_.now();
    return true;
}

bool Narrator::add_now(std::string text)
{
    return add(std::move(text), loop_.now(), loop_.trace().records.size() + 1);
}

bool Narrator::has_just_added() const
{
    return !journal_.empty() && journal_.back().kind == Entry::Kind::step && last_added_ >= loop_.last_turn();
}

std::string Narrator::text_of(const ProbeStep& step) const
{
    return fmt::format("Probes start from the {} link to {}.", loop_.trace().link_names.at(index_of(step.link)),
                       in_prose(step.destinations));
}

} // namespace gracecheck::script
