#include "report/folder.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>

#include <fstream>

namespace gracecheck::report {
namespace {

namespace fs = std::filesystem;

bool holds_only_report(const fs::path& folder)
{
    for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
        const fs::path name = entry.path().extension() == ".partial" ? entry.path().stem() : entry.path().filename();
        if (name != "report.json" && name != "junit.xml" && name != "cases") {
            return false;
        }
    }
    const auto report =
        nlohmann::json::parse(std::ifstream(folder / "report.json"), nullptr, /*allow_exceptions=*/false);
    return report.is_object() && report.contains("format") && report.contains("dut") && report.contains("cases");
}

void make_directories(const fs::path& path)
{
    if (std::error_code error; !fs::create_directories(path, error) && error) {
        throw std::system_error(error, "cannot create the folder " + path.string());
    }
}

} // namespace

void write_file(const fs::path& path, std::string_view content)
{
    make_directories(path.parent_path());
    const fs::path partial = path.string() + ".partial";
    std::ofstream file(partial, std::ios::binary);
    file << content;
    file.close();
    if (!file) {
        const std::error_code cause(errno, std::generic_category());
        std::error_code ignored;
        fs::remove(partial, ignored);
        throw std::system_error(cause, "cannot write " + path.string());
    }
    fs::rename(partial, path);
}

Folder::Folder(const fs::path& path) : path_(fs::absolute(path)), lock_(nullptr, std::fclose)
{
    make_directories(path_);
    lock_ = {std::fopen(path_.c_str(), "re"), std::fclose};
    if (!lock_) {
        throw std::system_error(errno, std::generic_category(), "cannot open the folder " + path.string());
    }
    // Some file systems have no locks; only a lock that is held counts.
    if (flock(fileno(lock_.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw std::runtime_error(fmt::format("another run is writing to {}; choose another --out", path.string()));
    }
    if (!fs::is_empty(path_) && !holds_only_report(path_)) {
        throw std::runtime_error(
            fmt::format("{} holds files that are not a gracecheck report; choose another --out", path.string()));
    }
    fs::remove_all(path_ / "cases");
}

void Folder::write(const Report& report) const
{
    write_file(path_ / "report.json", to_json(report));
    write_file(path_ / "junit.xml", to_junit(report));
}

} // namespace gracecheck::report
