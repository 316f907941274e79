#include "sweep/gate/baseline.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <rvoxel/core/error.hpp>
#include <utility>

#include "config/json_file.hpp"
#include "io/text/numbers.hpp"
#include "report/comparison/draws.hpp"
#include "report/comparison/metric.hpp"
#include "support/json_text.hpp"
#include "support/output_file.hpp"
#include "sweep/plan/fields.hpp"

namespace rvoxel::sweep {
namespace {

constexpr int kBaselineFormatVersion = 2;

/// Those that a baseline holds and a tolerance may name. Lower is better for all.
constexpr auto kGatedFigures = std::to_array<const char*>(
    {"ate_rmse_m", "ate_max_m", "rpe_rmse_m", "rpe_rmse_deg", "end_to_end_m",
     "kitti_translation_percent", "kitti_rotation_deg_per_100m", "mean_ms", "p99_ms", "peak_rss_mb",
     "map_mb", "cpu_ms", "thickness_m"});

std::optional<double> amount_in(std::string_view text) {
  const std::optional<double> value = io::parse_whole<double>(text);
  return value && std::isfinite(*value) && *value >= 0 ? value : std::nullopt;
}

std::optional<Tolerance> tolerance_in(std::string_view text) {
  const std::size_t sign = text.find('%');
  std::optional<double> percent = 0;
  if (sign != std::string_view::npos) {
    percent = amount_in(text.substr(0, sign));
    text.remove_prefix(sign + 1);
    if (text.starts_with('+')) text.remove_prefix(1);
    if (text.empty()) text = "0";
  }
  const std::optional<double> absolute = amount_in(text);
  if (!percent || !absolute) return std::nullopt;
  return Tolerance{*percent, *absolute};
}

void read_tolerances(const Fields::Json& json, const std::string& file, Baseline& baseline) {
  Fields all(json, file + ", tolerances");
  for (const char* key : kGatedFigures) {
    const Fields::Json* entry = all.find(key);
    if (entry == nullptr) continue;
    Fields fields(*entry, fmt::format("{}, tolerance of {}", file, key));
    baseline.tolerances[key] = {fields.number("percent").value_or(0),
                                fields.number("absolute").value_or(0)};
    fields.refuse_others();
  }
  all.refuse_others();
}

report::Figures baseline_figures(Fields& fields) {
  report::Figures figures;
  const auto take = [&](const char* key) {
    if (const std::optional<double> value = fields.number(key)) figures[key] = *value;
  };
  take("scans");
  take("pairs");
  take(report::kRepeatDistance.key);
  for (const char* key : kGatedFigures) take(key);
  fields.refuse_others();
  return figures;
}

void read_repeats(Fields job, report::Runs& repeats) {
  report::RunResult run;
  run.sequence = job.text("sequence").value_or("");
  run.method = job.text("method").value_or("");
  const std::vector<const Fields::Json*> runs = job.list("runs");
  job.refuse_others();
  if (run.sequence.empty() || run.method.empty() || runs.size() < report::kFewestRepeats) {
    job.refuse(
        fmt::format("give its 'sequence', its 'method' and at least {} 'runs', or write the file "
                    "anew with --update",
                    report::kFewestRepeats));
  }
  for (const Fields::Json* json : runs) {
    run.repeat = run.repeat.value_or(0) + 1;
    Fields fields(*json, fmt::format("{}, run {}", job.place(), *run.repeat));
    run.lost_track = fields.flag("lost_track").value_or(false);
    run.status = run.lost_track ? "failed" : "complete";
    run.figures = baseline_figures(fields);
    run.scans = static_cast<std::size_t>(std::min(run.figure("scans").value_or(0), 1e15));
    repeats.push_back(run);
  }
}

report::Figures recorded_figures(const report::RunResult& result) {
  report::Figures figures = {{"scans", static_cast<double>(result.scans)},
                             {"pairs", result.figure("pairs").value_or(0)}};
  const auto take = [&](const char* key) {
    if (const std::optional<double> value = result.figure(key)) figures[key] = *value;
  };
  for (const char* key : kGatedFigures) take(key);
  take(report::kRepeatDistance.key);  // Without an ATE, it tells which repeats are lost.
  return figures;
}

Fields::Json figures_json(const report::Figures& figures) {
  Fields::Json json;
  for (const auto& [key, value] : figures) {
    const bool is_count = key == "scans" || key == "pairs";
    json[key] = is_count ? Fields::Json(std::lround(value)) : Fields::Json(value);
  }
  return json;
}

Fields::Json repeats_json(const report::Runs& repeats) {
  Fields::Json jobs = Fields::Json::array();
  for (const report::RunResult& run : repeats) {
    if (jobs.empty() || jobs.back()["sequence"] != run.sequence ||
        jobs.back()["method"] != run.method) {
      jobs.push_back({{"sequence", run.sequence}, {"method", run.method}});
    }
    jobs.back()["runs"].push_back(run.lost_track ? Fields::Json{{"lost_track", true}}
                                                 : figures_json(recorded_figures(run)));
  }
  return jobs;
}

}  // namespace

Baseline new_baseline() {
  return {{{"ate_rmse_m", {10, 0.001}},
           {"end_to_end_m", {20, 0.005}},
           {"kitti_translation_percent", {10, 0.005}},
           {"kitti_rotation_deg_per_100m", {10, 0.005}},
           {"thickness_m", {10, 0.001}},
           {"map_mb", {15, 1}},
           {"peak_rss_mb", {30, 20}}},
          {}};
}

void set_tolerance(Baseline& baseline, const std::string& assignment) {
  const std::size_t equals = std::min(assignment.find('='), assignment.size());
  const std::string key = assignment.substr(0, equals);
  const std::string value = assignment.substr(std::min(equals + 1, assignment.size()));
  if (std::find(kGatedFigures.begin(), kGatedFigures.end(), key) == kGatedFigures.end()) {
    throw InputError(fmt::format("--tolerance {}: not a figure that can be checked; give one of {}",
                                 key, fmt::join(kGatedFigures, ", ")));
  }
  if (value == "off") {
    baseline.tolerances.erase(key);
  } else if (const std::optional<Tolerance> tolerance = tolerance_in(value)) {
    baseline.tolerances[key] = *tolerance;
  } else {
    throw InputError(fmt::format(
        "--tolerance {0}: '{1}' is no tolerance; write {0}=5%, {0}=0.01, {0}=5%+0.01 or {0}=off",
        key, value));
  }
}

void record_runs(Baseline& baseline, const std::vector<report::RunResult>& results) {
  baseline.runs.clear();
  baseline.repeats.clear();
  int most_repeats = 0;
  for (const report::RunResult& result : results) {
    most_repeats = std::max(most_repeats, result.repeat.value_or(0));
    if (result.repeat) {
      baseline.repeats.push_back(result);
    } else {
      baseline.runs[result.id] = recorded_figures(result);
    }
  }
  if (most_repeats > 0 && std::cmp_less(most_repeats, report::kFewestRepeats)) {
    throw InputError(
        fmt::format("a baseline needs {} or more repeats to know their spread, and the sweep has "
                    "{}; raise its --repeats",
                    report::kFewestRepeats, most_repeats));
  }
}

Baseline read_baseline(const std::filesystem::path& path) {
  if (!exists(path)) {
    throw InputError(path.string() + ": no such baseline; make it from a good sweep with --update");
  }
  const Fields::Json json = read_json_file(path, kBaselineFormatVersion);
  Fields fields(json, path.string());
  fields.find("format_version");
  Baseline baseline = new_baseline();
  if (const Fields::Json* tolerances = fields.find("tolerances")) {
    baseline.tolerances.clear();
    read_tolerances(*tolerances, path.string(), baseline);
  }
  for (const auto& [id, figures] : fields.members("runs")) {
    Fields run(*figures, fmt::format("{}, run {}", path.string(), id));
    baseline.runs[id] = baseline_figures(run);
  }
  std::size_t number = 0;
  for (const Fields::Json* job : fields.list("repeats")) {
    read_repeats({*job, fmt::format("{}, entry {} of 'repeats'", path.string(), ++number)},
                 baseline.repeats);
  }
  double& percent = baseline.false_alarm_percent;
  percent = fields.number("false_alarm_percent").value_or(percent);
  if (percent < kLeastFalseAlarmPercent || percent > kMostFalseAlarmPercent) {
    fields.refuse(fmt::format("'false_alarm_percent' holds {:g}; give {:g} to {:g}", percent,
                              kLeastFalseAlarmPercent, kMostFalseAlarmPercent));
  }
  fields.refuse_others();
  return baseline;
}

void write_baseline(const std::filesystem::path& path, const Baseline& baseline) {
  Fields::Json json = {{"format_version", kBaselineFormatVersion},
                       {"tolerances", Fields::Json::object()}};
  for (const auto& [key, tolerance] : baseline.tolerances) {
    json["tolerances"][key] = {{"percent", tolerance.percent}, {"absolute", tolerance.absolute}};
  }
  for (const auto& [id, figures] : baseline.runs) json["runs"][id] = figures_json(figures);
  json["false_alarm_percent"] = baseline.false_alarm_percent;
  if (!baseline.repeats.empty()) json["repeats"] = repeats_json(baseline.repeats);
  write_file(path, json_file_text(json));
}

}  // namespace rvoxel::sweep
