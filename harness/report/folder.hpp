#pragma once

#include "report/report.hpp"

#include <cstdio>
#include <memory>

namespace gracecheck::report {

/// Writes a file whole or not at all, and makes its directory. Throws std::system_error with the path and the cause.
void write_file(const std::filesystem::path& path, std::string_view content);

/// A report's folder, which one run holds at a time.
class Folder {
public:
    /// Makes the folder, or clears an earlier report out of it.
    /// Throws std::runtime_error if it holds anything but a report, or if another run is using it.
    explicit Folder(const std::filesystem::path& path);

    /// Absolute.
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    void write(const Report& report) const;

private:
    std::filesystem::path path_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> lock_;
};

} // namespace gracecheck::report
