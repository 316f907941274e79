#pragma once

#include <map>
#include <span>
#include <vector>

#include "refine/kept_scan.hpp"

namespace rvoxel::refine {

/// The scans from `begin` up to, but without, `end`.
struct Stretch {
  std::size_t begin = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - begin; }
  std::size_t middle() const { return (begin + end) / 2; }
};

/// How far two estimates of one pose may differ.
struct Slack {
  double rad = 0;
  double m = 0;

  bool admits(const Pose& a, const Pose& b) const;
};

/// The odometry's path, and how far it can be trusted. The path *breaks* where a step may be wrong
/// by much more than drift: where the odometry leapt, or began a new map.
class Path {
 public:
  /// `scans` must outlive the path, and not be empty.
  explicit Path(std::span<const KeptScan> scans);

  const Pose& pose(std::size_t scan) const { return scans_[scan].odometry.T_world_lidar; }
  double length_m(std::size_t from, std::size_t to) const;
  bool breaks_between(std::size_t from, std::size_t to) const;

  /// The scan that the step to `scan` starts from. That is the one before, unless it was lost and
  /// the odometry went on in the same map without it.
  std::size_t step_start(std::size_t scan) const { return marks_[scan].step_start; }

  /// Of the step to `scan`, along the axes of the scan that it starts from.
  Matrix6d step_covariance(std::size_t scan) const;

  /// The largest error of `to`, seen from the earlier `from`, that the way between them explains.
  Slack drift(std::size_t from, std::size_t to) const;

  /// Replaces the doubts about the steps between two scans by the error that was found in them.
  void learn_error(std::size_t from, std::size_t to, const Vector6d& error);

  /// Cuts the path at its breaks, and into even stretches that are about `voxels` root voxels long.
  std::vector<Stretch> stretches(double voxels) const;

  /// The stretch with up to `voxels` more of the path at each end, but not across a break.
  Stretch extended(Stretch stretch, double voxels) const;

  /// The axis that the path turns about, in the world frame. For a vehicle or a walker that is the
  /// vertical, however the sensor is mounted. Its sign is arbitrary.
  Eigen::Vector3d turning_axis() const;

 private:
  struct Mark {
    double distance_m = 0;
    double distance_voxels = 0;
    int piece = 0;  ///< The number of breaks so far.
    std::size_t step_start = 0;
  };
  /// The variances of a step's turn and shift.
  struct Doubted {
    double rad2;
    double m2;
  };

  std::span<const KeptScan> scans_;
  std::vector<Mark> marks_;
  std::map<std::size_t, Doubted> doubted_;  ///< The steps to or from a scan that is not good.
};

}  // namespace rvoxel::refine
