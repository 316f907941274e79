#include "eval/diagnosis/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/time.hpp"
#include "eval/corrections.hpp"
#include "eval/coverage.hpp"
#include "eval/diagnosis/advice.hpp"
#include "eval/diagnosis/fits.hpp"
#include "eval/diagnosis/search.hpp"
#include "eval/jumps.hpp"
#include "eval/scorer.hpp"
#include "support/earth.hpp"

namespace rvoxel::eval {
namespace {

/// The two sides disagree on the direction of travel in the body frame from this angle on (30°).
constexpr double kTravelDisagreesRad = 0.52;
/// With Earth-centred positions that is to be expected, so half of the angle is enough.
constexpr double kEarthTravelDisagreesRad = kTravelDisagreesRad / 2;

std::string place_of(const Trajectory& reference, std::size_t row) {
  if (!reference.has_times) return fmt::format("in pose {}", row + 1);
  return fmt::format("at {:.3f} s", to_seconds(reference.poses[row].time_ns));
}

class Diagnoser {
 public:
  Diagnoser(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& given)
      : estimate_(estimate), truth_(truth), given_(given), trial_(estimate, truth, given) {}

  Diagnosis run() {
    check_earth_centred_rotations();
    const bool with_rotations = trial_.has_rotations() && diagnosis_.rotations_compare;
    const CorrectionSet found = find_corrections(trial_, given_, with_rotations);
    const EvalOptions proposed = with_pairing_that_works(found.options);
    const Jumps jumps = corrected_jumps(truth_, proposed);
    const bool rotations_stay_wrong =
        found.positions_agree() && found.misfit.travel > kTravelDisagreesRad;
    if (rotations_stay_wrong) {
      distrust_rotations(
          "the two paths agree, but the rotations of one of them do not fit its own positions");
    }
    propose(proposed, jumps);
    warn_of_shifts(proposed, jumps);
    return diagnosis_;
  }

 private:
  Evaluation figures(const EvalOptions& options, bool trust_rotations) const {
    Evaluation result;
    score_path(estimate_, truth_, options, trust_rotations, result);
    return result;
  }

  void distrust_rotations(const std::string& cause) {
    diagnosis_.rotations_compare = false;
    diagnosis_.warnings.push_back(cause + ", so only the positions were scored");
  }

  /// Receivers give Earth-centred positions beside rotations in a local level frame.
  void check_earth_centred_rotations() {
    const Pairs pairs = trial_.pairs(given_);
    if (!trial_.has_rotations() || pairs.size() == 0) return;
    if (!wgs84::T_local_earth(pairs.reference.front().pose.translation())) return;
    if (misfit_of(pairs, true).travel <= kEarthTravelDisagreesRad) return;
    distrust_rotations(
        "the ground truth's rotations are not in the frame of its Earth-centred positions");
  }

  /// A new clock offset may put the ground truth's stamps between the estimate's.
  EvalOptions with_pairing_that_works(const EvalOptions& options) const {
    if (options.time_offset_s == given_.time_offset_s) return options;
    const GroundTruth shifted = corrected(truth_, options);
    const EvalOptions wider = with_interpolation(options, estimate_, truth_.trajectory);
    const bool too_few = 2 * pair_rows(estimate_, shifted, options).size() <
                         pair_rows(estimate_, shifted, wider).size();
    return too_few ? wider : options;
  }

  void propose(EvalOptions proposed, const Jumps& jumps) {
    std::vector<Change> changes = changes_between(given_, proposed);
    if (!given_.drop_spikes && !jumps.spikes.empty()) add_spikes(jumps, proposed, changes);
    if (changes.empty()) return;

    const Evaluation after = figures(proposed, diagnosis_.rotations_compare);
    const bool misread = std::ranges::any_of(changes, &Change::concerns_rotations);
    if (misread) diagnosis_.rotations_compare = false;
    const bool other_unit = proposed.position_unit != given_.position_unit;
    diagnosis_.can_be_scored = !other_unit || length_unit_of(proposed) != nullptr;
    const Evaluation before =
        diagnosis_.can_be_scored ? figures(given_, diagnosis_.rotations_compare) : Evaluation();
    // The user's pairing may already make up for a small clock offset.
    const bool changes_nothing = before.ate_m && after.ate_m &&
                                 after.ate_m->rmse > 0.99 * before.ate_m->rmse &&
                                 after.pairs.size() <= before.pairs.size();
    if (changes_nothing && !misread && !other_unit) return;
    diagnosis_.warnings.push_back(advice_text(changes, before, after) + lever_arm_caveat(proposed));
  }

  std::string lever_arm_caveat(const EvalOptions& proposed) const {
    const auto arm_m = lever_arm_for(truth_.trajectory, given_);
    if (proposed.*arm_m == given_.*arm_m) return {};
    const std::vector<char> open_axes = open_axes_of_lever_arm(trial_, proposed);
    if (open_axes.empty()) return {};
    return fmt::format("; this motion hardly shows the lever arm along {}, so measure that",
                       fmt::join(open_axes, " and "));
  }

  void add_spikes(const Jumps& jumps, EvalOptions& proposed, std::vector<Change>& changes) const {
    proposed.drop_spikes = true;
    changes.push_back(
        {fmt::format("has spikes: it jumps away from its path by up to {:.1f} m in {} of its "
                     "samples, first {}",
                     jumps.largest_spike_m, jumps.spikes.size(),
                     place_of(truth_.trajectory, jumps.spikes.front())),
         "eval.drop_spikes=true"});
  }

  /// Only a shift within the part that is scored matters.
  void warn_of_shifts(const EvalOptions& options, const Jumps& jumps) {
    const Poses& reference = truth_.trajectory.poses;
    const auto is_scored = [&](std::size_t row) {
      if (!trial_.has_times()) {
        return row > truth_.first_row && row < truth_.first_row + estimate_.poses.size();
      }
      const TimeNs time_ns = reference[row].time_ns + to_nanoseconds(options.time_offset_s);
      return time_ns > estimate_.poses.front().time_ns && time_ns <= estimate_.poses.back().time_ns;
    };
    const auto first = std::ranges::find_if(jumps.shifts, is_scored);
    if (first == jumps.shifts.end()) return;
    diagnosis_.warnings.push_back(fmt::format(
        "the ground truth jumps by up to {:.1f} m and does not come back, first {}; the figures "
        "count that as the estimate's error, so score the parts before and after it separately",
        jumps.largest_shift_m, place_of(truth_.trajectory, *first)));
  }

  const Trajectory& estimate_;
  const GroundTruth& truth_;
  const EvalOptions& given_;
  Trial trial_;
  Diagnosis diagnosis_;
};

}  // namespace

Diagnosis diagnose(const Trajectory& estimate, const GroundTruth& truth, const EvalOptions& given) {
  if (estimate.poses.empty() || truth.trajectory.poses.empty()) return {};
  return Diagnoser(estimate, truth, given).run();
}

}  // namespace rvoxel::eval
