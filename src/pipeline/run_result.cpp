#include "pipeline/run_result.hpp"

#include <utility>

#include "report/run_summary.hpp"

namespace rvoxel::pipeline {

Trajectory trajectory_of(const report::RunRecord& record, std::span<const Pose> refined) {
  Trajectory estimate;
  estimate.poses.reserve(record.scans.size());
  for (const report::ScanRecord& scan : record.scans) {
    estimate.poses.push_back({scan.result.time_ns, scan.result.T_world_lidar});
  }
  for (std::size_t i = 0; i < refined.size(); ++i) estimate.poses[i].pose = refined[i];
  return estimate;
}

Trajectory final_trajectory_of(const report::RunRecord& record) {
  return record.refinement ? trajectory_of(record, record.refinement->poses)
                           : trajectory_of(record);
}

Result take_result(report::RunRecord& record, const std::filesystem::path& folder,
                   const std::exception_ptr& first_failure) {
  Result result;
  result.status = record.status;
  result.error = record.error;
  result.cause = first_failure;
  result.warnings = record.warnings;
  result.summary_json = report::summary_json(record);
  result.summary_text = report::summary_table(record, folder);
  result.folder = folder;
  result.trajectory = final_trajectory_of(record);
  result.scans.reserve(record.scans.size());
  for (const report::ScanRecord& scan : record.scans) result.scans.push_back(scan.result);
  result.accuracy = std::move(record.evaluation);
  return result;
}

}  // namespace rvoxel::pipeline
