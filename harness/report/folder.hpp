// Locks a report folder and writes every report format into that folder.
#pragma once

#include "report/comparison.hpp"

#include <cstdio>
#include <functional>
#include <memory>
#include <system_error>

namespace gracecheck::report {

/// Has `write` make the file under another name, and renames it if that does not throw. It makes the directory.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(const std::filesystem::path&)>& write);
/// Writes a file whole or not at all, and makes its directory. Throws std::system_error with the path and the cause.
void write_file(const std::filesystem::path& path, std::string_view content);
/// Whether a write failed because the disk or the user's quota is full.
bool is_disk_full(const std::system_error& error);

/// Where a run keeps, in the report's folder, what may not become part of the report.
inline constexpr std::string_view scratch_folder = "cases.partial";

/// A report's folder, which one run holds at a time.
class Folder {
public:
    /// Makes the folder, or clears an earlier report out of it.
    /// Throws std::runtime_error if it holds anything but a report, or if another run is using it.
    explicit Folder(const std::filesystem::path& path);

    /// Absolute.
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    /// Sets space aside for the results of so many cases, as far as there is any.
    void reserve(std::size_t cases);
    /// Writes report.json and junit.xml. If the disk is full it writes the first into the reserved space, and throws
    /// std::runtime_error.
    void write(const Report& report) const;
    /// Writes every format, and adds the digests of all files to the report.
    void finish(Report& report) const;
    /// The same for a report that compares others, which have been finished in their folders.
    void finish(Report& report, const SideBySide& comparison) const;
    /// Keeps the results after a write has failed for a full disk, and throws std::runtime_error to say so.
    [[noreturn]] void give_up(const Report& report, std::string_view cause) const;

private:
    using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

    void guarded(const Report& report, const std::function<void()>& work) const;
    void release_reserve() const;

    std::filesystem::path path_;
    File lock_{nullptr, std::fclose};
    File reserve_{nullptr, std::fclose};
};

} // namespace gracecheck::report
