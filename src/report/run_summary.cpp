#include "report/run_summary.hpp"

#include <fmt/format.h>

#include "report/accuracy.hpp"
#include "report/georeference.hpp"
#include "report/refinement.hpp"
#include "report/run_figures.hpp"
#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

nlohmann::ordered_json null_if_empty(const std::string& text) {
  return text.empty() ? nlohmann::ordered_json() : nlohmann::ordered_json(text);
}

nlohmann::ordered_json timing_json(const RunRecord& run) {
  const std::optional<TimingFigures> measured = timing_of(run);
  const TimingFigures timing = measured.value_or(TimingFigures{});
  const auto figure = [&](double value) {
    return value_or_null(measured ? std::optional(value) : std::nullopt);
  };
  nlohmann::ordered_json modules;
  for (std::size_t i = 0; i < kModuleNames.size(); ++i) {
    modules[std::string(kModuleNames[i])] = figure(timing.mean_module_ms[i]);
  }
  modules["search"] = figure(timing.mean_search_ms);
  modules["refinement"] = value_or_null(timing.mean_refinement_ms);
  modules["calibration"] =
      figure(run.calibration.elapsed_ms / static_cast<double>(run.scans.size()));
  return {{"mean_ms", figure(timing.mean_ms)},
          {"median_ms", figure(timing.median_ms)},
          {"p99_ms", figure(timing.p99_ms)},
          {"max_ms", figure(timing.max_ms)},
          {"cpu_ms", figure(run.cpu_ms / static_cast<double>(run.scans.size()))},
          {"wall_s", run.wall_s},
          {"modules_ms", modules}};
}

nlohmann::ordered_json tracking_json(const TrackingCounts& counts) {
  return {{"good", counts.good},
          {"degraded", counts.degraded},
          {"lost", counts.lost},
          {"recovered", counts.recovered}};
}

nlohmann::ordered_json calibration_json(const std::optional<CalibrationEstimate>& estimate) {
  if (!estimate) return nullptr;
  const auto list = [](const auto& values) {
    return std::vector<double>(values.begin(), values.end());
  };
  const Eigen::Matrix4d& T = estimate->T_imu_lidar.matrix();
  return {{"T_imu_lidar", {list(T.row(0)), list(T.row(1)), list(T.row(2)), list(T.row(3))}},
          {"time_offset_s", estimate->time_offset_s},
          {"rotation_sigma_deg", list(estimate->rotation_sigma_deg)},
          {"lever_arm_sigma_m", list(estimate->lever_arm_sigma_m)},
          {"time_offset_sigma_s", estimate->time_offset_sigma_s},
          {"open", estimate->open_parts}};
}

nlohmann::ordered_json identity_json(const RunIdentity& identity) {
  return {{"version", identity.version},
          {"commit", identity.commit},
          {"command_line", identity.command_line},
          {"started_utc", identity.started_utc},
          {"input", identity.input},
          {"input_format", identity.input_format},
          {"ground_truth", null_if_empty(identity.ground_truth)},
          {"dataset", null_if_empty(identity.dataset)},
          {"sequence", identity.sequence},
          {"method", identity.method},
          {"seed", identity.seed},
          {"threads", identity.threads},
          {"cpu", null_if_empty(identity.cpu)},
          {"simd_target", identity.simd_target}};
}

std::string table_row(std::string_view label, std::string_view value) {
  return fmt::format("  {:<24}{}\n", label, value);
}

std::string timing_rows(const TimingFigures& timing, int threads) {
  std::string rows = table_row(
      "Time per scan",
      fmt::format("{:.2f} ms, p99 {:.2f} ms ({:.0f} scans/s on {} thread{})", timing.mean_ms,
                  timing.p99_ms, 1000 / timing.mean_ms, threads, threads == 1 ? "" : "s"));
  for (std::size_t i = 0; i < kModuleNames.size(); ++i) {
    rows += table_row(fmt::format("  {}", kModuleNames[i]),
                      fmt::format("{:.2f} ms", timing.mean_module_ms[i]));
  }
  if (timing.mean_refinement_ms) {
    rows += table_row("  refinement", fmt::format("{:.2f} ms", *timing.mean_refinement_ms));
  }
  return rows;
}

}  // namespace

std::string summary_json(const RunRecord& run) {
  nlohmann::ordered_json chosen = nlohmann::ordered_json::object();
  for (const auto& [key, value] : run.chosen_settings) chosen[key] = value;
  nlohmann::ordered_json summary = {{"format_version", kRunFormatVersion},
                                    {"status", name_of(run.status)},
                                    {"error", null_if_empty(run.error)},
                                    {"scans", run.scans.size()},
                                    {"warnings", run.warnings},
                                    {"notes", run.notes},
                                    {"accuracy", accuracy_json(run.evaluation)},
                                    {"tracking", tracking_json(count_tracking(run.scans))},
                                    {"timing", timing_json(run)},
                                    {"memory",
                                     {{"peak_rss_mb", value_or_null(run.peak_rss_mb)},
                                      {"map_mb", value_or_null(peak_map_mb(run.scans))}}},
                                    {"chosen_settings", chosen}};
  summary["refinement"] = refinement_json(run.refinement);
  summary["odometry_accuracy"] =
      run.odometry_evaluation ? accuracy_json(*run.odometry_evaluation) : nullptr;
  summary["calibration"] = calibration_json(run.calibration.estimate);
  summary["map_quality"] = {{"thickness_m", value_or_null(run.surface_thickness_m)}};
  summary["site"] = nlohmann::ordered_json::parse(run.site_json);
  summary["georeference"] = georeference_json(run);
  summary.update(identity_json(run.identity));
  return json_file_text(summary);
}

std::string summary_table(const RunRecord& run, const std::filesystem::path& folder) {
  std::string table = fmt::format("{}, method {}: {}\n", title_of(run.identity),
                                  run.identity.method, name_of(run.status));
  table += table_row("Scans",
                     fmt::format("{}: {}", run.scans.size(), describe(count_tracking(run.scans))));
  if (run.refinement) table += table_row("Refined", describe(*run.refinement));
  for (const auto& [label, value] : georeference_rows(run)) table += table_row(label, value);
  if (run.identity.ground_truth.empty()) table += table_row("Ground truth", "none");
  for (const auto& [label, value] : accuracy_rows(run.evaluation, Detail::kBrief)) {
    table += table_row(label, value);
  }
  if (run.refinement && run.odometry_evaluation && run.odometry_evaluation->ate_m) {
    table += table_row("ATE before refining",
                       fmt::format("{:.4f} m", run.odometry_evaluation->ate_m->rmse));
  }
  if (run.surface_thickness_m) {
    table += table_row("Surface thickness", fmt::format("{:.4f} m", *run.surface_thickness_m));
  }
  if (const auto timing = timing_of(run)) {
    table += timing_rows(*timing, run.identity.threads);
    table +=
        table_row("CPU time per scan",
                  fmt::format("{:.2f} ms", run.cpu_ms / static_cast<double>(run.scans.size())));
  }
  if (run.peak_rss_mb) {
    table += table_row("Peak memory", fmt::format("{:.1f} MB (map {:.1f} MB)", *run.peak_rss_mb,
                                                  peak_map_mb(run.scans).value_or(0)));
  }
  if (!run.warnings.empty()) table += table_row("Warnings", std::to_string(run.warnings.size()));
  if (folder.empty()) return table;
  table += table_row("Results", folder.string());
  std::error_code ignored;
  const std::filesystem::path page = folder / "report.html";
  return exists(page, ignored) ? table + table_row("Report", page.string()) : table;
}

}  // namespace rvoxel::report
