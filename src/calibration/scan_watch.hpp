#pragma once

#include <filesystem>
#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>
#include <rvoxel/io/source.hpp>
#include <string>
#include <vector>

#include "calibration/carrier_watch.hpp"

namespace rvoxel::calibration {

/// Throws InputError for a scan whose size shows that it is not in metres.
void require_metres(const Scan& scan, const PreprocessOptions& options,
                    const std::filesystem::path& recording);

/// Finds the faults of scans that only show beside their poses.
class ScanWatch {
 public:
  explicit ScanWatch(const PreprocessOptions& preprocess) : preprocess_(preprocess) {}

  void add(const Scan& scan, const ScanResult& result);

  std::vector<std::string> warnings(const io::SourceInfo& info,
                                    const io::InputOptions& input) const;

 private:
  /// A scan's pose, and the mean of its rays' directions.
  struct View {
    Pose T_world_lidar;
    Eigen::Vector3f mean_ray;
  };

  bool has_moved() const;
  void watch_view(const View& view);
  bool seems_in_world_frame() const;

  PreprocessOptions preprocess_;
  CarrierWatch carrier_;
  bool has_point_times_ = false;
  double farthest_m_ = 0;
  double widest_turn_rad_ = 0;
  Eigen::AlignedBox3d centres_m_;  ///< Around the medians of the scans' points.
  std::optional<View> last_view_;  ///< From the last change of either kind.
  int changes_of_pose_ = 0;
  int changes_of_view_ = 0;  ///< While the pose stood.
};

}  // namespace rvoxel::calibration
