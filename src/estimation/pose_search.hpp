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
  /// `guesses` are the poses to search around, the likeliest first.
  PoseSearch(const IteratedUpdate& update, const Cloud& scan, std::vector<Pose> guesses,
             double voxel_size_m);

  /// Tries the next and wider set of starts. False when there is none left.
  bool widen();

  const Pose& best_pose() const { return best_.pose; }
  const Health& best_health() const { return best_.health; }

 private:
  struct Attempt {
    Pose pose = Pose::Identity();
    Health health;
  };

  std::vector<Pose> starts() const;
  Attempt attempt(const Pose& start) const;

  const IteratedUpdate& update_;
  Cloud steering_;
  Cloud judging_;
  std::vector<Pose> guesses_;
  double voxel_size_m_;
  int round_ = 0;
  Attempt best_;
};

}  // namespace rvoxel::estimation
