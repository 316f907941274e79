#include "sweep/exec/results.hpp"

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "config/json_file.hpp"
#include "report/pair_files.hpp"
#include "report/run_record.hpp"
#include "sweep/plan/digest.hpp"
#include "sweep/plan/fields.hpp"

namespace rvoxel::sweep {
namespace {

void add_figures(Fields& summary, const std::string& section, report::Figures& figures) {
  for (const auto& [key, value] : summary.members(section)) {
    if (value->is_number()) figures[key] = value->get<double>();
    if (!value->is_object()) continue;
    for (const auto& [name, inner] : value->items()) {
      if (inner.is_number())
        figures[std::string(key).append(".").append(name)] = inner.get<double>();
    }
  }
}

void read_summary(const std::filesystem::path& file, report::RunResult& result) {
  const Fields::Json json = read_json_file(file, report::kRunFormatVersion);
  Fields summary(json, file.string());
  result.status = summary.text("status").value_or("failed");
  result.scans = summary.count("scans").value_or(0);
  result.warnings = summary.texts("warnings");
  for (const char* section : {"accuracy", "timing", "memory", "map_quality"}) {
    add_figures(summary, section, result.figures);
  }
  if (!result.complete()) result.message = "its summary says so";
}

/// A run that fails in this way has still gone through the whole recording.
bool says_tracking_failed(const std::filesystem::path& file) {
  try {
    const Fields::Json json = read_json_file(file, report::kRunFormatVersion);
    return Fields(json, file.string()).text("error").value_or("").starts_with("tracking ");
  } catch (const InputError&) {
    return false;
  }
}

report::Unscored why_unscored(const Job& job, const report::RunResult& result) {
  if (result.figure("reference_poses").value_or(0) == 0) {
    return job.needs_recorded_truth ? report::Unscored::kNoGroundTruth : report::Unscored::kNo;
  }
  const bool scored = result.figure("ate_rmse_m") || result.figure("end_to_end_m");
  return scored ? report::Unscored::kNo : report::Unscored::kNotPaired;
}

}  // namespace

std::string trajectory_digest(const Layout& layout, const Job& job) {
  return Digest().add_content(layout.run(job.id) / "trajectory.tum").text();
}

report::RunResult result_of(const Layout& layout, const Job& job) {
  report::RunResult result;
  result.id = job.id;
  result.sequence = job.sequence;
  result.method = job.method;
  result.seed = job.seed;
  result.repeat = job.repeat;
  result.former_id = job.former_id;
  const auto without_figures = [&](const std::string& status, const std::string& message) {
    result.status = status;
    result.message = message;
    result.figures.clear();
    return result;
  };
  if (!job.problem.empty()) return without_figures("failed", job.problem);
  const JobState state = read_state(layout, job.id);
  if (state.fingerprint != job.fingerprint) return without_figures("missing", "it has not run");
  result.has_report = exists(layout.run(job.id) / "report.html");
  result.started_s = state.started_s;
  result.waited_share = state.waited_share;
  const std::filesystem::path summary = layout.run(job.id) / "summary.json";
  result.lost_track = state.status == "failed" && says_tracking_failed(summary);
  if (!state.status.empty()) return without_figures(state.status, state.message);

  if (!exists(summary)) return without_figures("missing", "it has no summary.json");
  try {
    read_summary(summary, result);
  } catch (const InputError& error) {
    return without_figures("failed", error.what());
  }
  if (!result.complete()) return without_figures(result.status, result.message);
  // A sweep that was killed just as the job ended has noted no digest.
  if (!state.trajectory_digest.empty() &&
      state.trajectory_digest != trajectory_digest(layout, job)) {
    return without_figures("failed", "its trajectory.tum has changed since it was scored");
  }
  result.unscored = why_unscored(job, result);
  return result;
}

bool has_all_its_files(const Layout& layout, const Job& job) {
  const JobState state = read_state(layout, job.id);
  if (state.fingerprint != job.fingerprint) return false;
  if (!state.status.empty()) return true;
  const report::RunResult result = result_of(layout, job);
  if (state.trajectory_digest.empty() || !result.complete()) return false;
  if (job.poses_file.empty() && !result.has_report) return false;
  return result.figure("pairs").value_or(0) == 0 ||
         std::ranges::all_of(report::kPairFiles, [&](const char* name) {
           return exists(layout.run(job.id) / "eval" / name);
         });
}

std::vector<report::RunResult> results_of(const Layout& layout, const Plan& plan) {
  std::vector<report::RunResult> results;
  results.reserve(plan.jobs.size());
  for (const Job& job : plan.jobs) results.push_back(result_of(layout, job));
  return results;
}

}  // namespace rvoxel::sweep
