#include "report/georeference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/time.hpp"
#include "support/earth.hpp"
#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

constexpr int kGeoreferenceFormatVersion = 1;

nlohmann::ordered_json triple(const Eigen::Vector3d& v) {
  return {v.x(), v.y(), v.z()};
}

std::size_t count_of(const gnss::Outcome& outcome, gnss::Verdict verdict) {
  return std::ranges::count(outcome.fixes, verdict, &gnss::JudgedFix::verdict);
}

std::string_view reason_of(gnss::Verdict verdict) {
  if (verdict == gnss::Verdict::kOutlier) return "outlier";
  return verdict == gnss::Verdict::kFrozen ? "frozen" : "no_scan";
}

void add_outcome(const gnss::Outcome& outcome, nlohmann::ordered_json& json) {
  const auto parts = [&](const Eigen::Vector2d& figures) -> nlohmann::ordered_json {
    return {{"horizontal", figures[0]},
            {"vertical",
             value_or_null(outcome.has_heights ? std::optional(figures[1]) : std::nullopt)}};
  };
  const std::size_t used = count_of(outcome, gnss::Verdict::kUsed);
  json["source"] = outcome.source;
  json["fixes"] = {{"used", used},
                   {"rejected", outcome.fixes.size() - used},
                   {"without_fix", outcome.without_fix},
                   {"skipped", outcome.skipped}};
  json["residual_rms_m"] = parts(outcome.residual_rms_m);
  json["sigma_m"] = parts(outcome.sigmas_m);
  json["correlated_fixes"] = parts(outcome.correlated_fixes);
  json["heading_sigma_deg"] = value_or_null(outcome.heading_sigma_deg);
  json["tilt_sigma_deg"] = value_or_null(outcome.tilt_sigma_deg);
  json["lever_arm_m"] = triple(outcome.lever_arm_m);
  json["lever_arm_sigma_m"] =
      outcome.lever_arm_sigmas_m ? triple(*outcome.lever_arm_sigmas_m) : nullptr;
  nlohmann::ordered_json directions = nlohmann::ordered_json::array();
  for (const Eigen::Vector3d& direction : outcome.open_lever_arm_directions)
    directions.push_back(triple(direction));
  json["lever_arm_open_directions"] = directions;
  json["time_offset_s"] = outcome.time_offset_s;
  json["time_offset_sigma_s"] = value_or_null(outcome.time_offset_sigma_s);
  json["open"] = outcome.open;
}

std::string lever_arm_text(const gnss::Outcome& outcome) {
  const std::size_t open = outcome.open_lever_arm_directions.size();
  if (open == 3) return "open, and taken as 0";
  const Eigen::Vector3d& arm_m = outcome.lever_arm_m;
  return fmt::format(
      "{:.2f}, {:.2f}, {:.2f} m{}", arm_m.x(), arm_m.y(), arm_m.z(),
      open == 0 ? "" : fmt::format("; open, and taken as 0, in {} of 3 directions", open));
}

}  // namespace

nlohmann::ordered_json georeference_json(const RunRecord& run) {
  if (!run.gnss && !run.origin) return nullptr;
  nlohmann::ordered_json json = {{"format_version", kGeoreferenceFormatVersion},
                                 {"frame", run.origin ? "east_north_up" : "fixes"},
                                 {"origin", nullptr},
                                 {"has_ellipsoidal_heights", false},
                                 {"utm_epsg", nullptr}};
  if (run.origin) {
    json["origin"] = {{"latitude_deg", run.origin->latitude_deg},
                      {"longitude_deg", run.origin->longitude_deg},
                      {"height_m", run.origin->height_m}};
    json["has_ellipsoidal_heights"] = run.origin->has_height;
    json["utm_epsg"] = wgs84::UtmZone(wgs84::place_of(*run.origin)).epsg_code();
  }
  if (run.gnss) add_outcome(*run.gnss, json);
  return json;
}

std::string georeference_text(const RunRecord& run) {
  std::vector<std::string> rejected;
  for (const gnss::JudgedFix& fix :
       run.gnss ? std::span(run.gnss->fixes) : std::span<const gnss::JudgedFix>()) {
    if (fix.verdict == gnss::Verdict::kUsed) continue;
    const bool has_pose = fix.verdict != gnss::Verdict::kNoScan;
    rejected.push_back(
        "\n    " +
        json_line({{"time_s", to_seconds(fix.time_ns)},
                   {"scan", run.scans.at(fix.scan).number},
                   {"reason", reason_of(fix.verdict)},
                   {"residual_m",
                    has_pose ? triple((1000 * fix.residual_m).array().round() / 1000) : nullptr}}));
  }
  // A line for each, where the library would give ten.
  std::string text = json_file_text(georeference_json(run));
  text.resize(text.rfind("\n}"));
  return fmt::format("{},\n  \"rejected\": [{}\n  ]\n}}\n", text, fmt::join(rejected, ","));
}

std::string trajectory_geojson(const RunRecord& run) {
  if (!run.origin || !run.refinement) return {};
  const Pose T_earth_world = wgs84::T_earth_local(wgs84::place_of(*run.origin));
  std::vector<std::string> positions;
  for (const Pose& pose : run.refinement->poses) {
    const Eigen::Vector3d place = wgs84::place_at(T_earth_world * pose.translation());
    positions.push_back(
        fmt::format("[{:.9f}, {:.9f}{}]", place[1], place[0],
                    run.origin->has_height ? fmt::format(", {:.3f}", place[2]) : ""));
  }
  if (positions.size() == 1) positions.push_back(positions[0]);  // A line needs two.
  const nlohmann::ordered_json properties = {
      {"name", title_of(run.identity)},
      {"start_time_s", to_seconds(run.scans.front().result.time_ns)},
      {"end_time_s", to_seconds(run.scans.back().result.time_ns)}};
  return fmt::format(
      R"({{"type": "FeatureCollection", "features": [{{"type": "Feature", "properties": {}, )"
      R"("geometry": {{"type": "LineString", "coordinates": [)"
      "\n{}\n]}}}}]}}\n",
      json_line(properties), fmt::join(positions, ",\n"));
}

std::vector<std::pair<std::string, std::string>> georeference_rows(const RunRecord& run) {
  std::vector<std::pair<std::string, std::string>> rows;
  if (const auto& origin = run.origin) {
    rows.emplace_back(
        "Origin", fmt::format("latitude {:.7f}°, longitude {:.7f}°, {}", origin->latitude_deg,
                              origin->longitude_deg,
                              origin->has_height ? fmt::format("height {:.2f} m", origin->height_m)
                                                 : "height unknown"));
  }
  if (!run.gnss) return rows;
  const gnss::Outcome& outcome = *run.gnss;
  rows.emplace_back("Fixes", fmt::format("{} used, {} outliers, {} frozen, {} without a scan",
                                         count_of(outcome, gnss::Verdict::kUsed),
                                         count_of(outcome, gnss::Verdict::kOutlier),
                                         count_of(outcome, gnss::Verdict::kFrozen),
                                         count_of(outcome, gnss::Verdict::kNoScan)));
  rows.emplace_back("  residuals (RMS)",
                    fmt::format("{:.3f} m on each level axis{}", outcome.residual_rms_m[0],
                                outcome.has_heights
                                    ? fmt::format(", {:.3f} m in height", outcome.residual_rms_m[1])
                                    : ""));
  const auto is_open = [&](std::string_view part) {
    return std::ranges::count(outcome.open, part) > 0;
  };
  rows.emplace_back("  lever arm", is_open("lever_arm") && !outcome.lever_arm_sigmas_m
                                       ? "open, and taken as 0"
                                       : lever_arm_text(outcome));
  rows.emplace_back("  clock offset", is_open("time_offset")
                                          ? "open, and taken as 0"
                                          : fmt::format("{:.3f} s", outcome.time_offset_s));
  if (outcome.heading_sigma_deg)
    rows.emplace_back("  heading",
                      fmt::format("known to {:.2f}°", std::max(0.01, *outcome.heading_sigma_deg)));
  return rows;
}

}  // namespace rvoxel::report
