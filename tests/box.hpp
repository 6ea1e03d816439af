// Test fixtures for attached DUTs: a private host namespace, and a BIRD router that outlives the run.
#pragma once

#include "lab/namespace.hpp"
#include "support.hpp"

namespace gracecheck::tests {

/// A test that runs in a network namespace of its own, which gracecheck then takes for the host's.
class OnOwnHost : public InFolder {
protected:
    /// Skips the test unless it runs as root.
    void SetUp() override;
    void TearDown() override;

    /// Runs a command that must succeed.
    static void must(const Words& command);
    /// Each case of the report, with its verdict.
    [[nodiscard]] std::map<std::string, std::string> verdicts() const;

private:
    std::optional<lab::Namespace> real_host_;
};

/// Stands for a router that is there before the run: BIRD, in namespaces that end with this object.
class Box {
public:
    Box();

    /// The file of its network namespace.
    [[nodiscard]] std::string network() const;
    /// The command that runs another in it, as ssh would.
    [[nodiscard]] Words remotely(const Words& command) const;
    /// A profile for it, but for the links. Its `configure` reloads BIRD, which so keeps its database.
    [[nodiscard]] Json profile() const;

private:
    lab::Process keeper_;
    std::string process_;
};

} // namespace gracecheck::tests
