#pragma once

#include <optional>
#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "estimation/motion_prior.hpp"
#include "odometry/scan_fitter.hpp"

namespace rvoxel {

/// What is decided about a scan.
struct Decision {
  Estimate estimate;
  Tracking state = Tracking::kGood;
  Doubt doubt = Doubt::kNone;
  /// The way from the pose to another that may be the right one instead; zero if there is none.
  Vector6d alternative = Vector6d::Zero();
  bool recovered = false;  ///< A search found the pose, away from where the prediction led.
  bool searched_far = false;
  bool enters_map = true;
  bool restarts_map = false;
  double search_ms = 0;
};

/// The tracking policy: where a scan is, whether that can be trusted, and whether it is mapped.
class Tracker {
 public:
  explicit Tracker(const TrackingOptions& options) : options_(options) {}

  Decision decide(ScanFitter& fitter, const estimation::MotionPrior& prior) const;

  /// Call once with each scan's final decision.
  void learn(const Decision& decision);

  /// Call when the map starts anew.
  void forget() { usual_.reset(); }

 private:
  /// What the recent scans that were not lost were like.
  struct Usual {
    double score = 0;
    double agreement = 0;
    double peak_score = 0;  ///< The highest `score` since the last far search.
  };

  TrackingOptions options_;
  std::optional<Usual> usual_;
  int unmapped_in_a_row_ = 0;
};

}  // namespace rvoxel
