#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "estimation/iterated_update.hpp"
#include "estimation/recent_scans.hpp"

namespace rvoxel::estimation {

/// A pose at which a scan may have been taken.
struct Hypothesis {
  Pose pose = Pose::Identity();
  Evidence evidence;
  double on_planes = 0;  ///< The part of `log_posterior` that comes from the map's planes.
  /// The logarithm of the pose's probability, given the evidence and the motion, up to a constant.
  double log_posterior = 0;
};

/// Looks for a scan's place among the recent scans, and ranks the poses that it finds.
class PoseSearch {
 public:
  /// Ever wider sets of starts.
  enum class Round {
    kHere,  ///< The best pose itself.
    kLine,  ///< Along the direction that the best pose fixes least.
    kNear,  ///< The prior's guesses, and a small turn about each axis.
    kFar,   ///< What a vehicle covers between two scans, and sharp turns.
    kAny,   ///< Long shifts, any heading, and turns about all three axes at once.
  };

  /// `recent`, `planes` and `prior` must outlive the search. `found` is the first hypothesis.
  PoseSearch(RecentScans& recent, const IteratedUpdate& planes, const Cloud& scan,
             const MotionPrior& prior, const Pose& found);

  void run(Round round);
  /// Call after the last round. Unless the best pose is clear, the planes and the motion then count
  /// for more.
  void finish();

  const Hypothesis& first() const { return hypotheses_.front(); }
  const Hypothesis& best() const;

  /// The best hypothesis that is distinct from `winner`, if there is one.
  std::optional<Hypothesis> rival(const Pose& winner) const;

  /// Whether two poses are too far apart to be the same one, found twice.
  static bool are_distinct(const Pose& a, const Pose& b);

 private:
  std::vector<Pose> starts(Round round) const;
  void try_roughly(std::vector<Pose> poses);
  void climb();
  void try_closely(std::vector<Pose> poses);
  void advance(std::vector<Pose>& poses, Spread same,
               const std::function<Pose(const Pose&)>& move) const;
  std::vector<Hypothesis> rate_all(const Cloud& points, const std::vector<Pose>& poses) const;
  Hypothesis rate(const Cloud& points, const Pose& pose, bool is_quick = false) const;

  RecentScans& recent_;
  const IteratedUpdate& planes_;
  const MotionPrior& prior_;
  Cloud points_;
  std::vector<Hypothesis> hypotheses_;
};

}  // namespace rvoxel::estimation
