#pragma once

#include <optional>
#include <vector>

#include "estimation/fit.hpp"
#include "estimation/iterated_update.hpp"
#include "estimation/motion_prior.hpp"

namespace rvoxel::estimation {

/// A pose at which a scan may have been taken.
struct Candidate {
  Pose pose = Pose::Identity();
  Fit fit;
  /// The logarithm of the pose's probability, given the fit and the motion, up to a constant.
  double log_posterior = 0;
};

/// Aligns a scan from many starts, and ranks the poses that it ends at.
class PoseSearch {
 public:
  /// Ever wider sets of starts.
  enum class Round {
    kNear,  ///< The prior's guesses, and a little to each side.
    kFar,   ///< What a vehicle covers between two scans, and sharp turns.
    kAny,   ///< Long shifts, any heading, and turns about all three axes at once.
  };

  /// `update` and `prior` must outlive the search. `found` is the first candidate.
  PoseSearch(const IteratedUpdate& update, const Cloud& scan, const MotionPrior& prior,
             const Pose& found);

  void run(Round round);

  const Candidate& first() const { return candidates_.front(); }
  const Candidate& best() const;

  /// The best candidate that is distinct from `winner`, if there is one.
  std::optional<Candidate> rival(const Pose& winner) const;

  /// Whether two poses are too far apart to be the same one, found twice.
  static bool are_distinct(const Pose& a, const Pose& b);

 private:
  std::vector<Pose> starts(Round round) const;
  Candidate rate(const Pose& pose) const;
  bool is_possible(const Pose& pose) const;

  const IteratedUpdate& update_;
  const MotionPrior& prior_;
  Cloud steering_;
  Cloud judging_;
  std::vector<Candidate> candidates_;
};

}  // namespace rvoxel::estimation
