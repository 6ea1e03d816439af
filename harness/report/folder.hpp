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
/// Where a run that has judged nothing leaves its report, so that the earlier report stays.
inline constexpr std::string_view not_judged_folder = "not-judged";
/// With a number, where the results of an interrupted run go when a new run begins.
inline constexpr std::string_view interrupted_prefix = "interrupted-";

/// A report's folder, which one run holds at a time.
class Folder {
public:
    /// What becomes of an earlier report in the folder.
    enum class Earlier : std::uint8_t { replace, replace_later, amend };

    /// Makes the folder. Throws std::runtime_error if another run is using the folder, or if a report that is to be
    /// replaced has someone's own files in it.
    explicit Folder(const std::filesystem::path& path, Earlier earlier = Earlier::replace);

    /// Removes the earlier report, except for the subfolder `spared`. If an interrupted run has results there, the
    /// report is moved to a subfolder instead, whose name is returned.
    // NOLINTNEXTLINE(modernize-use-nodiscard): most callers need not tell the user.
    std::optional<std::string> clear(std::string_view spared = "") const;
    /// Removes the formats that `write` does not keep up to date.
    void remove_renderings() const;

    /// Absolute.
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    /// Sets space aside for a report.json of this size. If the disk is full, it gives up as `write` does.
    void reserve(const Report& report, std::size_t size);
    /// Writes report.json and junit.xml. If the disk is full it writes the first into the reserved space, and throws
    /// std::runtime_error.
    void write(const Report& report) const;
    /// Writes every format, and adds the digests of all files to the report.
    void finish(Report& report, bool is_indented = true) const;
    /// The same for a report that compares others, which have been finished in their folders.
    void finish(Report& report, const SideBySide& comparison) const;
    /// Keeps the results after a write has failed for a full disk, and throws std::runtime_error to say so.
    [[noreturn]] void give_up(const Report& report, std::string_view cause) const;

private:
    using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

    void guarded(const Report& report, const std::function<void()>& work) const;
    [[nodiscard]] std::filesystem::path reserve_path() const;

    std::filesystem::path path_;
    std::string name_; ///< As the user gave it.
    File lock_{nullptr, std::fclose};
    std::size_t reserved_ = 0;
};

} // namespace gracecheck::report
