#pragma once

#include <rvoxel/core/options.hpp>
#include <rvoxel/core/results.hpp>

#include "estimation/health.hpp"
#include "estimation/iterated_update.hpp"

namespace rvoxel::estimation {

/// What is known of a scan's pose before it is registered.
struct Prediction {
  PoseBelief belief;
  Pose previous = Pose::Identity();  ///< The pose of the scan before.
  bool measured = false;             ///< By an IMU.
};

/// A registration, and the verdict on it.
struct Track {
  Registration registration;
  Health health;
  Tracking state = Tracking::kGood;
  bool recovered = false;  ///< The pose comes from a search, and lies outside the prior.
};

/// Registers scans, judges each result against the recent ones, and searches when it is poor.
class Tracker {
 public:
  Tracker(const map::VoxelMap& map, const OdometryOptions& options);

  /// Registers the scan from the prediction.
  Track track(const Cloud& scan, const Prediction& prediction) const;

  /// Whether the result can stand without a search. One that an IMU confirms is no longer lost.
  bool accept(const Cloud& scan, Track& track, const Prediction& prediction) const;

  /// Searches for the pose from many starts.
  Track recover(const Cloud& scan, const Prediction& prediction) const;

  /// Whether what a search found should replace the direct result.
  bool is_better(const Track& found, const Track& direct, const Prediction& prediction) const;

  /// Registers a better deskewed version of the scan, starting from an earlier result.
  Track refine(const Cloud& scan, const PoseBelief& prior, const Track& earlier) const;

  const IteratedUpdate& update() const { return update_; }

  /// Call once with each scan's final result.
  void learn(const Track& track);

  /// Whether so many scans were lost in a row that the map should start anew.
  bool gives_up() const {
    return lost_in_a_row_ > 0 && lost_in_a_row_ % kLostScansBeforeNewMap == 0;
  }

  /// Call when the map starts anew.
  void forget() { usual_.forget(); }

 private:
  static constexpr int kLostScansBeforeNewMap = 3;

  Track search(const Cloud& scan, const Prediction& prediction) const;
  Track settle(const Cloud& scan, const PoseBelief& prior, const Pose& found) const;
  Track judge(const Cloud& scan, const Registration& registration) const;
  bool is_vague(const PoseBelief& prior) const;
  bool is_confirmed(const Cloud& scan, const Track& track, const PoseBelief& prior) const;
  bool fits_anywhere(const Cloud& scan, const Track& track) const;

  IteratedUpdate update_;
  const OdometryOptions& options_;
  UsualHealth usual_;
  int lost_in_a_row_ = 0;
};

}  // namespace rvoxel::estimation
