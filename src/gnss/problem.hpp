#pragma once

#include "gnss/weighing.hpp"

namespace rvoxel::gnss {

inline constexpr double kClearSigmas = 3;
/// With a heading that is less sure than this, the results are not put on the Earth.
inline constexpr double kWorstHeadingRad = 10 * kRadPerDeg;

/// The graph with the fixes, solved for the heading, the tilt, the lever arm and the clock, as far
/// as the motion shows them.
class Problem {
 public:
  /// Throws InputError if the fixes cannot place the path.
  Problem(const FixLog& fix_log, const GnssOptions& given, const refine::GraphView& graph_view);

  void warn(const std::string& text) { outcome.warnings.push_back(log.name + ": " + text); }

  const FixLog& log;
  const GnssOptions& options;
  const refine::GraphView view;
  Track track{view};
  Placing placing = place(log, options, view, track);
  Strain strain{view.graph};
  Receiver receiver = {view.graph.add_pose(placing.T_local_graph),
                       view.graph.add_vector(options.lever_arm_m.value_or(Eigen::Vector3d::Zero())),
                       view.graph.add_vector(Eigen::VectorXd::Zero(1))};
  WeighedFixes fixes{placing, options, view, track, receiver, strain};
  Outcome outcome;

 private:
  void add_priors();
  /// How well the fixes tell a turn of the whole path about an axis, by one part of their error.
  /// An error that wanders slowly looks like such a turn, and leaves no residual.
  double turn_sigma_rad(const Eigen::Vector3d& axis, int part) const;
  /// The path's position at each used fix.
  std::vector<std::pair<std::size_t, Eigen::Vector3d>> used_positions() const;
  void judge_heading();
  /// Along the path's greatest extent, and across it.
  std::array<Eigen::Vector3d, 2> level_axes() const;
  /// About each axis, the vertical that was known before takes over unless the fixes show the tilt.
  /// An IMU's always counts, unless fixes in metres contradict it.
  void judge_tilt(double imu_sigma_rad);
  void judge_lever_arm(const Eigen::Matrix3d& covariance);
  void judge_clock(double sigma_s);

  graph::VectorVariable up_;  ///< Or down, which is the same to a `VerticalFactor`.
  bool fits_lever_arm_ = false;
  bool fits_clock_ = false;
};

}  // namespace rvoxel::gnss
