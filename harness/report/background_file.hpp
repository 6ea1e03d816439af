// Writes a large file and computes its digest in a second thread.
#pragma once

#include "report/sha256.hpp"

#include <filesystem>
#include <fstream>
#include <future>

namespace gracecheck::report {

/// Writes a large file, and takes its digest, in other threads. A call throws std::system_error if a write has failed.
class BackgroundFile {
public:
    /// An error calls the file `name`.
    BackgroundFile(const std::filesystem::path& path, std::string name);

    void add(wire::ByteView bytes);
    /// Returns the SHA-256 digest in hexadecimal, once all is written.
    std::string finish();

private:
    void hand_over();
    void write();

    std::string name_;
    std::ofstream stream_;
    Sha256 digest_;
    std::string gathering_;
    std::string writing_;
    std::future<void> written_; ///< Last, so that its end waits for the thread before anything else is gone.
};

} // namespace gracecheck::report
