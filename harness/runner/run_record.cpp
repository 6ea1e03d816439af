#include "runner/run_record.hpp"

#include "report/folder_contents.hpp"

#include <fmt/core.h>

#include <ostream>

namespace gracecheck::runner {
namespace {

namespace fs = std::filesystem;
using report::CaseResult;
using report::Folder;

constexpr Duration save_interval = 5s;
/// Indentation less than triples the size of a result.
constexpr std::size_t indented_size_factor = 3;

void move_file(const fs::path& from, const fs::path& to)
{
    fs::create_directories(to.parent_path());
    fs::rename(from, to);
}

report::EarlierAttempt attempt_of(CaseResult result)
{
    result.earlier_attempts.clear();
    std::vector<std::string> evidence = evidence_of(result);
    std::ranges::stable_partition(
        evidence, [&](const std::string& path) { return path == result.capture || path == result.log; });
    return {result.judgement.verdict, result.judgement.reason, result.judgement.checks, evidence};
}

} // namespace

RunRecord::RunRecord(const fs::path& folder, Folder::Earlier earlier, report::Report report, std::ostream& out)
    : name_(folder), folder_(folder, earlier), report_(std::move(report)), out_(out), size_(to_json(report_).size())
{
    if (earlier == Folder::Earlier::amend) {
        folder_.remove_renderings();
        report_.digests.clear();
        report_.statement_digest.clear();
    } else if (earlier == Folder::Earlier::replace_later && report::contents_of(folder_.path()).has_results) {
        provisional_.emplace(folder_.path() / report::not_judged_folder);
    } else {
        folder_.clear();
    }
    save();
}

RunRecord::~RunRecord()
{
    std::error_code left_for_the_next_run;
    fs::remove_all(scratch(), left_for_the_next_run);
}

fs::path RunRecord::shown_path() const
{
    return provisional_ ? name_ / report::not_judged_folder : name_;
}

const CaseResult& RunRecord::add(CaseResult result)
{
    if (provisional_ && result.is_judged()) {
        replace_earlier_report();
    }
    auto position = std::ranges::lower_bound(report_.cases, result.id, {}, &CaseResult::id);
    const bool replaces = position != report_.cases.end() && position->id == result.id;
    if (replaces) {
        result.earlier_attempts = position->earlier_attempts;
        result.earlier_attempts.push_back(attempt_of(*position));
    }
    try {
        move_evidence(result);
    } catch (const std::system_error& error) {
        if (report::is_disk_full(error)) {
            give_up(error.what());
        }
        throw;
    }
    size_ += indented_size_factor * to_json(result).size();
    std::erase(report_.not_run, result.id);
    position = report_.cases.insert(replaces ? report_.cases.erase(position) : position, std::move(result));
    is_saved_ = false;
    if (!provisional_) {
        folder_.reserve(report_, size_);
    }
    return *position;
}

void RunRecord::save_if_due()
{
    if (!is_saved_ && std::chrono::steady_clock::now() > last_save_ + save_interval) {
        save();
    }
}

void RunRecord::finish(const std::function<void(report::Report&, const fs::path&)>& amend)
{
    // That every selected case is unsupported is a result too.
    if (provisional_ && report_.not_run.empty() && report_.count(judge::Verdict::unsupported) == report_.cases.size()) {
        replace_earlier_report();
    }
    if (amend) {
        amend(report_, current().path());
    }
    save();
    current().finish(report_);
    if (provisional_) {
        out_ << report::printable(
                    fmt::format("This run has judged nothing, so the earlier report in {} is kept.", name_.string()))
             << '\n';
    }
}

void RunRecord::save()
{
    current().write(report_);
    if (!provisional_) {
        folder_.reserve(report_, size_);
    }
    last_save_ = std::chrono::steady_clock::now();
    is_saved_ = true;
}

void RunRecord::replace_earlier_report()
{
    if (const std::optional<std::string> kept = folder_.clear(report::not_judged_folder)) {
        out_ << report::printable(fmt::format(
                    "The results of an interrupted run have moved to {0}. To continue that run, use --resume --out {0}",
                    (name_ / *kept).string()))
             << '\n';
    }
    bool has_moved = false;
    for (const CaseResult& result : report_.cases) {
        for (const std::string& path : evidence_of(result)) {
            move_file(current().path() / path, folder_.path() / path);
            has_moved = true;
        }
    }
    if (has_moved) {
        out_ << report::printable(fmt::format("The evidence of the results above has moved to {}.", name_.string()))
             << '\n';
    }
    current().clear();
    provisional_.reset();
    std::error_code has_other_files;
    fs::remove(folder_.path() / report::not_judged_folder, has_other_files);
    save();
}

void RunRecord::move_evidence(CaseResult& result) const
{
    // The evidence of an earlier attempt stays where it is, because the stored report names it.
    const std::string own = "cases/" + result.id + "/";
    const std::string subfolder =
        result.earlier_attempts.empty() ? "" : fmt::format("attempt-{}/", result.earlier_attempts.size() + 1);
    const auto move = [&](std::string& path) {
        if (!path.empty()) {
            const fs::path from = scratch() / path;
            path.insert(own.size(), subfolder);
            move_file(from, current().path() / path);
        }
    };
    move(result.capture);
    move(result.log);
    std::ranges::for_each(result.configuration, move);
    std::ranges::for_each(result.attachments, move);
    fs::remove_all(scratch() / own);
}

} // namespace gracecheck::runner
