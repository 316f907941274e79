#pragma once

#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "estimation/pose_search.hpp"
#include "odometry/scan_fitter.hpp"

namespace rvoxel {

/// What is decided about a scan.
struct Decision {
  FittedScan fitted;
  estimation::Evidence evidence = {};
  bool is_checked = true;  ///< If not, the evidence is that of the last scan that was.
  Tracking state = Tracking::kGood;
  Doubt doubt = Doubt::kNone;
  /// The way from the pose to another that may be the right one instead; zero if there is none.
  Vector6d alternative = Vector6d::Zero();
  double conditioning = 0;                                      ///< As in `ScanResult`.
  Eigen::Vector3d weakest_direction = Eigen::Vector3d::Zero();  ///< Along the world's axes.
  bool recovered = false;  ///< A search found the pose, away from where the prediction led.
  bool sought_old_map = false;
  /// Takes the recent scans to where an old part of the map has them, if the scan was put on that.
  std::optional<Pose> T_old_recent = {};
  bool keeps_prediction = false;
  bool enters_map = true;
  bool restarts_map = false;
  double search_ms = 0;
};

/// The tracking policy: where a scan is, whether that can be trusted, and whether it is mapped.
class Tracker {
 public:
  explicit Tracker(const TrackingOptions& options) : options_(options) {}

  /// Call with the scan that starts a map, before anything else.
  void start(const Cloud& scan, const Pose& pose, double voxel_size_m);

  Decision decide(const ScanFitter& fitter, const estimation::MotionPrior& prior);

  /// Call once with each scan's final decision.
  void learn(const Decision& decision, double voxel_size_m);

 private:
  /// What the recent scans that were not lost were like.
  struct Usual {
    double log_likelihood = 0;
    double agreement = 0;
    double weakest_sigmas = 0;
    double peak_agreement = 0;  ///< The highest `agreement` since the old map was last looked for.
  };

  bool check(const ScanFitter& fitter, const estimation::MotionPrior& prior, Decision& decision);
  bool fits_as_usual(const FittedScan& fitted) const;
  bool is_routine(const FittedScan& fitted, const estimation::MotionPrior& prior) const;
  bool has_weak_peak(const Decision& decision, const estimation::MotionPrior& prior) const;
  void judge(const estimation::IteratedUpdate& update, const estimation::MotionPrior& prior,
             bool has_rival, Decision& decision) const;
  void rejoin_old_map(const ScanFitter& fitter, const Pose& by_planes, Decision& decision) const;
  void widen(estimation::PoseSearch& search, const PoseBelief& predicted, bool fits_well) const;

  TrackingOptions options_;
  estimation::RecentScans recent_;
  std::optional<Usual> usual_;
  estimation::Evidence last_evidence_;
  int unchecked_in_a_row_ = 0;
  int unmapped_in_a_row_ = 0;
};

}  // namespace rvoxel
