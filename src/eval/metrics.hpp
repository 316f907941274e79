#pragma once

#include <rvoxel/eval/evaluation.hpp>

namespace rvoxel::eval {

/// The length of the path from the first pose to each.
std::vector<double> distances_along_m(const std::vector<StampedPose>& poses);

/// The distance between the two positions of each pair.
std::vector<double> position_errors_m(const Pairs& pairs);

/// How far the estimate's motion between two pairs is from the reference's.
struct MotionError {
  double translation_m = 0;
  double rotation_deg = 0;
};
MotionError motion_error(const Pairs& pairs, std::size_t from, std::size_t to);

/// Over consecutive steps of `delta` pairs, as `evo_rpe`.
struct RelativeErrors {
  std::vector<double> translations_m;
  std::vector<double> rotations_deg;
};
RelativeErrors relative_errors(const Pairs& pairs, std::size_t delta);

/// As the KITTI devkit, for each of 100, 200 … 800 m that the path is longer than.
std::vector<Drift> drift_by_length(const Pairs& pairs);

/// The mean over the segments of all lengths.
std::optional<Drift> total_drift(const std::vector<Drift>& by_length);

}  // namespace rvoxel::eval
