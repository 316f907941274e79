#pragma once

#include "eval/pairing.hpp"

namespace rvoxel::eval {

/// Pairs an estimate with its ground truth under any corrections that are to be tried. Unlike the
/// user's pairing it works at every clock offset, and it leaves out the ground truth's spikes.
class Trial {
 public:
  Trial(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& given);

  /// At most `most` pairs, evenly spread, with stamps on the estimate's clock. The reference is
  /// corrected, and the estimate is moved to the point that the reference follows. The two are not
  /// aligned.
  Pairs pairs(const EvalOptions& options, std::size_t most = kMostPairs) const;

  /// The same before the estimate is moved and the reference's poses are corrected.
  Pairs raw_pairs(double time_offset_s, std::size_t most = kMostPairs) const;
  Pairs corrected_pairs(Pairs raw, const EvalOptions& options) const;

  const Trajectory& estimate() const { return estimate_; }
  const GroundTruth& truth() const { return truth_; }
  bool has_times() const { return estimate_.has_times && truth_.trajectory.has_times; }
  bool has_rotations() const { return estimate_.has_rotations && truth_.trajectory.has_rotations; }

 private:
  static constexpr std::size_t kMostPairs = 2000;

  const Poses& reference() const {
    return without_spikes_.empty() ? truth_.trajectory.poses : without_spikes_;
  }

  const Trajectory& estimate_;
  const GroundTruth& truth_;
  Poses without_spikes_;  ///< Empty if the ground truth has none.
  Pairing by_row_;        ///< Where a side has no stamps.
  /// The sparser trajectory gives the stamps, and the denser one is interpolated.
  bool reference_leads_ = true;
  TimeNs longest_interval_ns_ = 0;
};

}  // namespace rvoxel::eval
