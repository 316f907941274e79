#include "report/run_page/data.hpp"

#include <algorithm>
#include <limits>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "report/run_page/level.hpp"
#include "support/json_text.hpp"

namespace rvoxel::report {
namespace {

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

/// `values_of` gives a number or a vector for each row.
template <class Number = float, class Rows, class Function>
void write_column(ArrayWriter& arrays, std::string_view name, const Rows& rows,
                  const Function& values_of) {
  std::vector<Number> column;
  for (const auto& row : rows) {
    const auto& values = values_of(row);
    if constexpr (requires { values.size(); }) {
      for (const auto value : values) column.push_back(static_cast<Number>(value));
    } else {
      column.push_back(static_cast<Number>(values));
    }
  }
  arrays.write(name, column);
}

/// As in a TUM file.
std::array<double, 7> numbers_of(const Pose& pose) {
  const Eigen::Vector3d t = pose.translation();
  const Eigen::Quaterniond q(pose.linear());
  return {t.x(), t.y(), t.z(), q.x(), q.y(), q.z(), q.w()};
}

/// The root of the sum of the variances: in degrees, and in metres.
std::array<double, 2> sigmas_of(const Eigen::Matrix<double, 6, 6>& covariance) {
  return {std::sqrt(covariance.diagonal().head<3>().sum()) / kRadPerDeg,
          std::sqrt(covariance.diagonal().tail<3>().sum())};
}

void write_scans(const std::deque<ScanRecord>& scans, ArrayWriter& arrays) {
  using Row = const ScanRecord&;
  const auto floats = [&](std::string_view name, const auto& values_of) {
    write_column(arrays, name, scans, values_of);
  };
  const auto bytes = [&](std::string_view name, const auto& value_of) {
    write_column<std::uint8_t>(arrays, name, scans, value_of);
  };
  write_column<std::uint32_t>(arrays, "number", scans, [](Row s) { return s.number; });
  floats("time_s", [&](Row s) { return to_seconds(s.result.time_ns - scans[0].result.time_ns); });
  floats("odometry", [](Row s) { return numbers_of(s.result.T_world_lidar); });
  floats("sigmas", [](Row s) { return sigmas_of(s.result.covariance); });
  bytes("tracking", [](Row s) { return s.result.tracking; });
  bytes("doubt", [](Row s) { return s.result.doubt; });
  bytes("recovered", [](Row s) { return s.result.recovered; });
  write_column<std::uint16_t>(arrays, "map_number", scans,
                              [](Row s) { return s.result.map_number; });
  floats("input_points", [](Row s) { return s.input_points; });
  floats("points", [](Row s) { return s.result.points; });
  floats("matches", [](Row s) { return s.result.matches; });
  floats("residual_m", [](Row s) { return s.result.matches ? s.result.residual_rms_m : kNoValue; });
  floats("conditioning", [](Row s) { return s.result.matches ? s.result.conditioning : kNoValue; });
  write_column<std::int8_t>(arrays, "weakest_direction", scans, [](Row s) -> Eigen::Vector3d {
    const Eigen::Vector3d& direction = s.result.weakest_direction_lidar;
    return direction.allFinite() ? (127 * direction).eval() : Eigen::Vector3d::Zero();
  });
  floats("rss_mb", [](Row s) { return s.rss_mb.value_or(kNoValue); });
  floats("map_mb", [](Row s) { return static_cast<double>(s.result.map_bytes) / kBytesPerMb; });
  floats("module_ms", module_ms);
  if (std::ranges::none_of(scans, &ScanRecord::uses_imu)) return;
  floats("gyroscope_bias", [](Row s) { return s.result.gyroscope_bias_rad_s; });
  floats("accelerometer_bias", [](Row s) { return s.result.accelerometer_bias_m_s2; });
}

void write_rivals(const std::deque<ScanRecord>& scans, ArrayWriter& arrays) {
  std::vector<std::uint32_t> rivalled;
  std::vector<Pose> rivals;
  for (std::uint32_t i = 0; i < scans.size(); ++i) {
    const std::optional<Pose>& rival = scans[i].result.T_lidar_rival;
    if (!rival) continue;
    rivalled.push_back(i);
    rivals.push_back(*rival);
  }
  arrays.write("rival_scans", rivalled);
  write_column(arrays, "rival_poses", rivals, numbers_of);
}

/// Gives `value_of` each pair, and returns what it says for each scan. A pair belongs to the scan
/// at or next after its time.
template <class Function>
std::vector<Eigen::Vector3d> by_scan(const std::deque<ScanRecord>& scans,
                                     const eval::Evaluation& scores, const Function& value_of) {
  std::vector<Eigen::Vector3d> values(scans.size(), Eigen::Vector3d::Constant(kNoValue));
  std::size_t scan = 0;
  for (std::size_t i = 0; i < scores.errors_m.size(); ++i) {
    const StampedPose& estimate = scores.pairs.estimate[i];
    while (scan + 1 < scans.size() && scans[scan].result.time_ns < estimate.time_ns) ++scan;
    values[scan] =
        value_of(estimate.pose.translation(), scores.pairs.reference[i].pose.translation());
  }
  return values;
}

/// The page draws in the odometry's frame, where floats are fine enough.
Pose T_page_results(const RunRecord& run) {
  if (!run.refinement || run.scans.empty()) return Pose::Identity();
  return run.scans[0].result.T_world_lidar * run.refinement->poses[0].inverse();
}

void write_ground_truth(const RunRecord& run, ArrayWriter& arrays) {
  if (run.scans.empty() || run.evaluation.errors_m.empty()) return;
  using Position = const Eigen::Vector3d&;
  const auto truth_m = [&](Position, Position reference) -> Eigen::Vector3d {
    return T_page_results(run) * (run.evaluation.T_world_scored * reference);
  };
  write_column(arrays, "truth", by_scan(run.scans, run.evaluation, truth_m), std::identity());

  // As long as the errors that were scored, and along the page's axes.
  const auto write_errors = [&](std::string_view name, const eval::Evaluation& scores,
                                const Pose& T_page_world) {
    const Eigen::Matrix3d R_page_scored = T_page_world.linear() * scores.T_world_scored.rotation();
    const auto error_m = [&](Position estimate, Position reference) -> Eigen::Vector3d {
      return R_page_scored * (estimate - reference);
    };
    write_column(arrays, name, by_scan(run.scans, scores, error_m), std::identity());
  };
  write_errors("error", run.evaluation, T_page_results(run));
  if (run.refinement && run.odometry_evaluation) {
    write_errors("odometry_error", *run.odometry_evaluation, Pose::Identity());
  }
}

void write_refinement(const RefinementRecord& refinement, const Pose& T_page_world,
                      ArrayWriter& arrays) {
  using Row = const ClosureRecord&;
  write_column(arrays, "refined", refinement.poses,
               [&](const Pose& pose) { return numbers_of(T_page_world * pose); });
  write_column<std::uint32_t>(arrays, "closure_scans", refinement.closures, [](Row c) {
    return std::array{c.earlier, c.later};
  });
  write_column(arrays, "closure_figures", refinement.closures, [](Row c) {
    return std::array{c.correction_m, c.correction_deg, c.overlap, c.residual_rms_m};
  });
}

void write_fixes(const gnss::Outcome& outcome, const Pose& T_page_world, ArrayWriter& arrays) {
  using Row = const gnss::JudgedFix&;
  write_column(arrays, "fix_positions", outcome.fixes,
               [&](Row f) -> Eigen::Vector3d { return T_page_world * f.position_m; });
  write_column(arrays, "fix_residuals", outcome.fixes, [](Row f) {
    return f.verdict == gnss::Verdict::kNoScan ? Eigen::Vector3d::Constant(kNoValue).eval()
                                               : f.residual_m;
  });
  write_column<std::uint32_t>(arrays, "fix_scans", outcome.fixes, [](Row f) { return f.scan; });
  write_column<std::uint8_t>(arrays, "fix_used", outcome.fixes,
                             [](Row f) { return f.verdict == gnss::Verdict::kUsed; });
}

void write_points(const std::string& name, const std::vector<ScanPoints>& scans,
                  ArrayWriter& arrays) {
  write_column<std::uint32_t>(arrays, name + "_counts", scans, [](const ScanPoints& s) {
    return std::array{s.scan, s.size()};
  });
  arrays.open<std::int16_t>(name + "_points");
  for (const ScanPoints& scan : scans) arrays.append(std::as_bytes(std::span(scan.positions)));
  arrays.close();
}

void write_intensities(const std::vector<ScanPoints>& scans, ArrayWriter& arrays) {
  const auto is_even = [](const ScanPoints& scan) {
    return std::ranges::adjacent_find(scan.intensities, std::not_equal_to()) ==
           scan.intensities.end();
  };
  if (std::ranges::all_of(scans, is_even)) return;
  arrays.open<std::uint8_t>("overview_intensities");
  for (const ScanPoints& scan : scans) arrays.append(std::as_bytes(std::span(scan.intensities)));
  arrays.close();
}

void write_planes(const std::vector<MapPlane>& planes, ArrayWriter& arrays) {
  using Row = const MapPlane&;
  write_column(arrays, "plane_centres", planes, [](Row p) { return p.centre_m; });
  // The two axes in the plane, each as long as the points' standard deviation along it.
  write_column<std::int16_t>(arrays, "plane_axes", planes, [](Row p) {
    Eigen::Matrix<double, 6, 1> axes_m;
    axes_m << p.axes.col(1) * p.sigmas_m[1], p.axes.col(2) * p.sigmas_m[2];
    if (!axes_m.allFinite()) axes_m.setZero();
    return (axes_m / ScanPoints::kStepM).cwiseMax(-32767).cwiseMin(32767).eval();
  });
  write_column<std::uint8_t>(arrays, "plane_levels", planes, [](Row p) { return p.level; });
}

nlohmann::ordered_json level_json(const RunRecord& run, const Scenery& scenery) {
  const Eigen::Vector3d results_up = T_page_results(run).linear().col(2);
  const auto level = [&](const char* by, const Eigen::Vector3d& up) -> nlohmann::ordered_json {
    return {{"by", by}, {"up", {up.x(), up.y(), up.z()}}, {"cosine", up.dot(results_up)}};
  };
  if (run.gnss || run.origin) return level("fixes", results_up);
  if (scenery.felt_up) return level("imu", *scenery.felt_up);
  const std::optional<Eigen::Vector3d> up = ground_normal(scenery.planes, run.scans);
  return up ? level("ground", *up) : nullptr;
}

}  // namespace

std::string page_constants(const RunRecord& run, const Scenery& scenery) {
  nlohmann::ordered_json doubts = nlohmann::ordered_json::object();
  for (const ScanRecord& scan : run.scans) {
    const Doubt doubt = scan.result.doubt;
    if (doubt != Doubt::kNone) doubts[std::to_string(static_cast<int>(doubt))] = name_of(doubt);
  }
  return json_line({{"start_s", run.scans.empty() ? 0 : to_seconds(run.scans[0].result.time_ns)},
                    {"modules", kModuleNames},
                    {"doubts", doubts},
                    {"step_m", ScanPoints::kStepM},
                    {"cell_m", scenery.overview_cell_m},
                    {"level", level_json(run, scenery)}});
}

void write_page_arrays(const RunRecord& run, const Scenery& scenery, ArrayWriter& arrays) {
  write_scans(run.scans, arrays);
  write_rivals(run.scans, arrays);
  write_ground_truth(run, arrays);
  if (run.refinement) write_refinement(*run.refinement, T_page_results(run), arrays);
  if (run.gnss) write_fixes(*run.gnss, T_page_results(run), arrays);
  write_points("overview", scenery.overview, arrays);
  write_intensities(scenery.overview, arrays);
  write_points("detail", scenery.details, arrays);
  write_planes(scenery.planes, arrays);
}

}  // namespace rvoxel::report
