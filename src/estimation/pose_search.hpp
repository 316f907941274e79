#pragma once

#include <optional>
#include <vector>

#include "estimation/health.hpp"
#include "estimation/iterated_update.hpp"

namespace rvoxel::estimation {

/// Looks for a scan's pose from many starts, coarse to fine, where the prediction cannot be
/// trusted.
class PoseSearch {
 public:
  /// Ever wider sets of starts.
  enum class Round {
    kGuesses,    ///< The prediction, and the pose before.
    kAnySpeed,   ///< Shifts by what a vehicle covers between two scans.
    kTurns,      ///< Turns about each axis.
    kFarShifts,  ///< Longer shifts, and any heading.
    kTumbles,    ///< Turns about all three axes at once.
  };

  /// No pose is taken that is turned from the prior's by more than `most_turn_rad`.
  PoseSearch(const IteratedUpdate& update, const Cloud& scan, PoseBelief prior, Pose previous,
             double voxel_size_m, double most_turn_rad);

  void run(Round round);

  const Pose& best_pose() const { return best_.pose; }
  const Health& best_health() const { return best_.health; }

 private:
  struct Attempt {
    Pose pose = Pose::Identity();
    Health health;
    double merit = 0;
  };

  std::vector<Pose> starts(Round round) const;
  Attempt attempt(const Pose& start) const;
  bool is_possible(const Pose& pose) const;

  const IteratedUpdate& update_;
  Cloud steering_;
  Cloud judging_;
  PoseBelief prior_;
  Pose previous_;
  double voxel_size_m_;
  double most_turn_rad_;
  Attempt best_;
};

}  // namespace rvoxel::estimation
