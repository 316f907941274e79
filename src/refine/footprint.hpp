#pragma once

#include <array>
#include <vector>

#include "refine/local_map.hpp"
#include "refine/path.hpp"

namespace rvoxel::refine {

/// A pose of one local map in another, with the number of pairs of columns that it brings together.
struct Proposal {
  Pose T_target_source = Pose::Identity();
  int votes = 0;
};

/// What a place is recognised by: where its walls, trunks and poles stand, seen from above. It is
/// the same for any sensor and any direction of travel.
class Footprint {
 public:
  Footprint() = default;

  /// `up` is a guess in the map's frame, which the map's floor corrects.
  Footprint(SurfelGrid& map, const Eigen::Vector3d& up);

  /// From 0 to 2. It needs no pose, and is good only for choosing which places to compare.
  double unlikeness(const Footprint& other) const;

  /// The few distinct poses within `slack` of `guess` that lay most columns on those of `target`,
  /// best first.
  std::vector<Proposal> proposals(const Footprint& target, const Pose& guess, Slack slack) const;

 private:
  Pose pose_in(const Footprint& target, double yaw_rad, const Eigen::Vector2f& shift_m) const;

  Eigen::Matrix3d R_level_map_ = Eigen::Matrix3d::Identity();
  float cell_m_ = 1;
  std::vector<Eigen::Vector3f> feet_m_;  ///< The columns' lowest points, in the level frame.
  std::array<float, 32> spacings_ = {};  ///< A histogram of the distances between columns.
};

}  // namespace rvoxel::refine
