#include "report/run_record.hpp"

#include <algorithm>
#include <filesystem>

namespace rvoxel::report {

std::string_view name_of(RunStatus status) {
  if (status == RunStatus::kComplete) return "complete";
  return status == RunStatus::kInterrupted ? "interrupted" : "failed";
}

std::string_view name_of(Tracking tracking) {
  if (tracking == Tracking::kGood) return "good";
  return tracking == Tracking::kDegraded ? "degraded" : "lost";
}

std::string_view name_of(Doubt doubt) {
  switch (doubt) {
    case Doubt::kNone:
      break;
    case Doubt::kFewPoints:
      return "few_points";
    case Doubt::kPoorFit:
      return "poor_fit";
    case Doubt::kOpenDirection:
      return "open_direction";
    case Doubt::kAmbiguous:
      return "ambiguous";
    case Doubt::kLeap:
      return "leap";
    case Doubt::kImuConflict:
      return "imu_conflict";
  }
  return {};
}

ModuleMs module_ms(const ScanRecord& scan) {
  const ModuleTimes& ms = scan.result.times_ms;
  return {scan.read_ms,         ms.preprocess, ms.predict,     ms.iekf_update, ms.plane_update,
          ms.covariance_update, ms.ransac,     ms.plane_check, ms.map_other};
}

std::string title_of(const RunIdentity& identity) {
  // Such a name does not tell one recording from another, and the folder above it does.
  constexpr std::array<std::string_view, 12> kCommonNames = {
      "bin", "clouds", "data",   "frames", "input",    "lidar",
      "pcd", "ply",    "points", "scans",  "velodyne", "velodyne_points"};
  std::filesystem::path input = std::filesystem::path(identity.input).lexically_normal();
  if (!input.has_filename()) input = input.parent_path();
  const bool is_common = std::ranges::count(kCommonNames, identity.sequence) > 0;
  const std::string name =
      is_common ? (input.parent_path().filename() / identity.sequence).string() : identity.sequence;
  return identity.dataset.empty() ? name : identity.dataset + " " + name;
}

}  // namespace rvoxel::report
