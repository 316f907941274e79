#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "core/cell_hash.hpp"
#include "core/keyframe.hpp"
#include "imu/history.hpp"
#include "places/local_map.hpp"

namespace rvoxel::refine {

/// What is kept of every scan, be it a keyframe or not.
struct ScanPose {
  TimeNs time_ns = 0;
  Pose T_world_lidar = Pose::Identity();
  Sweep sweep;
  /// The part of its rates that the odometry learnt only after it had handed the scan over.
  Vector6d late_rates = Vector6d::Zero();
};

/// All that the back end knows of a recording.
struct Journey {
  std::deque<ScanPose> scans;
  std::vector<Keyframe> keyframes;   ///< The first scan and the last are among them.
  std::vector<std::size_t> scan_of;  ///< For each keyframe.
  /// For each keyframe, whether the scans themselves bear out the odometry's step to it.
  std::vector<bool> is_confirmed;
  imu::History imu;
  Pose T_imu_lidar = Pose::Identity();
};

/// Checks each of the odometry's steps, and chooses the keyframes. On new ground every scan is one.
/// Where the sensor has often been, they lie further apart, so a standstill or a tenth lap adds
/// little.
class JourneyRecorder {
 public:
  /// Call with every scan in order, and the IMU's samples that came with it.
  void add(Keyframe scan, std::span<const ImuSample> samples = {});

  Journey finish(const Pose& T_imu_lidar = Pose::Identity()) &&;

 private:
  /// The recent scan that steps are checked against.
  struct Reference {
    Pose T_lidar_world;
    int uses = 0;
  };
  struct Check {
    bool is_confirmed = false;
    bool is_same_view = false;  ///< Nearly all points lie where the reference has some.
  };

  void refer_to(const Keyframe& scan);
  Check check(const Keyframe& scan);
  void straighten_start(const Keyframe& second);
  bool is_pause_before(const ScanResult& scan) const;
  bool is_new_ground(const ScanResult& scan) const;
  void keep(Keyframe scan, std::size_t number, bool is_confirmed);
  void keep_skipped();

  Journey journey_;
  std::optional<Reference> reference_;
  places::SurfelGrid reference_map_{1};
  std::optional<Keyframe> skipped_;  ///< The last scan, if it is no keyframe.
  CellHash<int> visits_;             ///< The number of keyframes in each cell of the ground.
};

}  // namespace rvoxel::refine
