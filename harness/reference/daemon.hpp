// Runs the reference router as a real daemon on kernel interfaces.
#pragma once

#include <string>

namespace gracecheck::reference {

/// Runs the reference router on the interfaces that its configuration names, with its routes in the kernel, until a
/// signal ends it. The routes stay, and `restart` says that they are still there. SIGUSR1 plans a restart and SIGUSR2
/// cancels the plan; SIGHUP withdraws its external routes. What must outlast it is kept beside the configuration.
[[noreturn]] void run_daemon(const std::string& configuration_path, bool restart);

} // namespace gracecheck::reference
