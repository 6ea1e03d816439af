#include "dut/operator.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <termios.h>
#include <unistd.h>

#include <iostream>

namespace gracecheck::dut {
namespace {

Step confirmed(std::string_view request)
{
    return {.kind = Step::Kind::ask, .request = std::string(request), .confirmed = true};
}

Step apply_configuration()
{
    Step step = confirmed("Replace the router's routing configuration with the configuration above.");
    step.shows_configuration = true;
    return step;
}

/// The tester sees from the DUT's packets that it was done.
Step watched(std::string_view request, bool starts = false)
{
    return {.kind = Step::Kind::ask, .starts = starts, .request = std::string(request)};
}

} // namespace

Operator::Operator() : applied_(lab::checked(memfd_create("applied", MFD_CLOEXEC), "cannot create an in-memory file"))
{
}

void Operator::ask(const Step& step, const std::vector<Device::RenderedFile>& files, Duration limit)
{
    shown_.clear();
    waiting_ = false;
    if (step.shows_configuration) {
        for (const auto& [path, text] : files) {
            shown_ += fmt::format("----- {}\n{}", path, text);
        }
        if (shown_ == applied()) {
            return;
        }
        forget_configuration();
    }
    tcflush(STDIN_FILENO, TCIFLUSH); // What was typed before the question is no answer to it.
    waiting_ = step.confirmed;
    std::cout << fmt::format("\n{}{}>>> {} {}\n", shown_, shown_.empty() ? "" : "-----\n", step.request,
                             waiting_ ? "Then press Enter." : fmt::format("You have {:g} s.", in_seconds(limit)))
              << std::flush;
}

bool Operator::has_answered()
{
    for (pollfd input{STDIN_FILENO, POLLIN, 0}; waiting_ && poll(&input, 1, 0) > 0;) {
        char typed = 0;
        if (read(STDIN_FILENO, &typed, 1) <= 0) {
            throw std::runtime_error("the profile has a manual step, but standard input is closed");
        }
        waiting_ = typed != '\n';
    }
    if (!waiting_ && !shown_.empty()) {
        forget_configuration();
        applied_.write_all(std::exchange(shown_, ""));
    }
    return !waiting_;
}

void Operator::forget_configuration() const
{
    lab::checked(ftruncate(applied_.get(), 0), "cannot empty an in-memory file");
    lseek(applied_.get(), 0, SEEK_SET);
}

std::string Operator::applied() const
{
    std::string text;
    lseek(applied_.get(), 0, SEEK_SET);
    applied_.read_available(text);
    return text;
}

void leave_to_operator(ProtocolProfile& claims, const std::string& action, wire::Protocol protocol)
{
    const std::map<std::string_view, std::vector<Step>> requests{
        {"configure", {apply_configuration()}},
        {"prepare_restart", {confirmed("Make the router announce a graceful restart.")}},
        {"cancel_restart", {confirmed("Make the router cancel its planned restart.")}},
        {"restart", {watched("Restart the routing software now, and keep the forwarding state.")}},
        {"crash", {watched("Kill the routing software and start it again now, and keep the forwarding state.")}},
        {"reboot",
         {confirmed("Stop the routing software, and clear the forwarding state."),
          watched("Start the routing software now.", true)}},
        {"withdraw_external", {confirmed("Make the router stop advertising its external routes.")}},
        {"disable_helper", {confirmed("Disable helper mode on the router.")}},
    };
    claims.actions[action] = requests.at(action);
    if (action == "configure" && claims.files.empty()) {
        const std::string_view name = protocol == wire::Protocol::isis ? "isis" : "ospf";
        claims.files.push_back({"configuration.txt", std::string(neutral_configurations().at(name))});
    }
}

} // namespace gracecheck::dut
