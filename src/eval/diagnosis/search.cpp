#include "eval/diagnosis/search.hpp"

#include <cmath>

#include "eval/corrections.hpp"
#include "eval/diagnosis/advice.hpp"
#include "eval/diagnosis/fits.hpp"

namespace rvoxel::eval {
namespace {

/// By how much a correction must divide the misfits, which depends on what could feign its gain.
struct Evidence {
  double position;
  double step;
  /// Enough by itself, if the positions fit no worse. Infinite where it does not count.
  double rotation = std::numeric_limits<double>::infinity();
};

constexpr Evidence kForConvention = {.position = 3, .step = 1, .rotation = 3};
/// On nearly level ground, a drift in height can look like a mirror image.
constexpr Evidence kForMirror = {.position = 5, .step = 2, .rotation = 3};
/// A fitted number absorbs much of a short run's drift, but drift hardly shows in single steps.
constexpr Evidence kForFittedValue = {.position = 2, .step = 2};
/// An offset that pairs the estimate with another stretch of road may fit by chance.
constexpr Evidence kForOtherStretch = {.position = 20, .step = 10};

/// Each further setting that a candidate changes must divide the misfit by this.
constexpr double kPricePerChange = 2;
/// A gain of this much counts as no loss.
constexpr double kNoLoss = 0.8;
/// Misfits below these are within the noise of good ground truth.
constexpr double kNoiseM = 0.005;
constexpr double kStepNoiseM = 0.001;
constexpr double kNoiseRad = 0.02;
/// A misfit of the rotations from here on (9°) is no error of an odometry.
constexpr double kMisreadRad = 0.15;
/// With a correction, the ATE must be below this share of the path's extent.
constexpr double kLargestShareOfExtent = 0.2;
/// Below this share, two paths do not agree by chance.
constexpr double kCloseShareOfExtent = 0.02;
/// Below this share, the faults that distort the whole path need not be looked for.
constexpr double kGoodShareOfExtent = 0.005;
/// No vehicle carries its antenna further from its LiDAR.
constexpr double kLongestLeverArmM = 10;
/// In a shorter run, the errors of the start pass for a clock offset.
constexpr double kShortestRunForClockS = 5;

/// Either the positions or the rotations must gain much, and neither may lose.
bool is_far_better(const Misfit& before, const CorrectionSet& candidate, const Evidence& needed,
                   double price) {
  const Misfit& after = candidate.misfit;
  if (!candidate.positions_agree()) return false;
  // With no pairs to compare with, the fit must be good in itself.
  if (!std::isfinite(before.position_m)) {
    return after.rotation() < kMisreadRad ||
           after.position_m < kCloseShareOfExtent * after.extent_m;
  }
  const double position = (before.position_m + kNoiseM) / (after.position_m + kNoiseM);
  const double step = (before.step_m + kStepNoiseM) / (after.step_m + kStepNoiseM);
  const double rotation = (before.rotation() + kNoiseRad) / (after.rotation() + kNoiseRad);
  if (position > needed.position * price && step > needed.step && rotation > kNoLoss) return true;
  return before.rotation() > kMisreadRad && after.rotation() < kMisreadRad &&
         rotation > needed.rotation * price && position > kNoLoss;
}

/// One round: of all single steps away from `start`, keeps the best one that is far better.
class Round {
 public:
  Round(const Trial& trial, const CorrectionSet& start, bool with_rotations)
      : trial_(trial),
        start_(start),
        with_rotations_(with_rotations),
        raw_(trial.raw_pairs(start.options.time_offset_s)),
        run_s_(span_s(trial.estimate().poses)) {}

  std::optional<CorrectionSet> best() {
    const Misfit& misfit = start_.misfit;
    const bool has_pairs = std::isfinite(misfit.position_m);
    const bool is_far_off = !(misfit.position_m < kGoodShareOfExtent * misfit.extent_m);
    const bool with_clock = trial_.has_times() && run_s_ >= kShortestRunForClockS;
    if (has_pairs && (is_far_off || misfit.rotation() > kMisreadRad)) {
      try_conventions();
      try_degrees();
    } else if (has_pairs && leaves_room_for(kForMirror)) {
      try_mirrors(start_.options);
    }
    if (has_pairs && leaves_room_for(kForFittedValue)) try_fitted_values(with_clock);
    if (with_clock && is_far_off) try_clock(fit_any_time_offset(trial_, start_.options));
    return best_;
  }

 private:
  /// False where not even a perfect fit would gain enough.
  bool leaves_room_for(const Evidence& needed) const {
    return start_.misfit.position_m + kNoiseM > needed.position * kNoiseM &&
           start_.misfit.step_m + kStepNoiseM > needed.step * kStepNoiseM;
  }

  void try_fitted_values(bool with_clock) {
    const bool with_arm = trial_.estimate().has_rotations;
    if (with_arm) consider(fit_lever_arm(trial_, start_.options), kForFittedValue);
    if (with_clock) try_clock(fit_near_time_offset(trial_, start_.options, false));
    if (with_clock && with_arm) try_clock(fit_near_time_offset(trial_, start_.options, true));
  }

  /// Conventions hide each other's traces, so every combination is tried.
  void try_conventions() {
    const bool turns = trial_.truth().trajectory.has_rotations;
    EvalOptions options = start_.options;
    for (const char* order : {"xyzw", "wxyz"}) {
      for (const bool invert : {false, true}) {
        if (turns) {
          options.quaternion_order = order;
          options.invert_poses = invert;
        }
        try_mirrors(options);
        if (!turns) return;
      }
    }
  }

  void try_mirrors(EvalOptions options) {
    for (const char* axis : {"none", "y", "x", "z"}) {
      options.mirror_axis = axis;
      const Evidence& needed = axis == start_.options.mirror_axis ? kForConvention : kForMirror;
      const EvalOptions in_unit = fit_length_unit(trial_, raw_, options);
      consider(in_unit, needed);
      if (start_.misfit.rotation() > kMisreadRad) {
        consider(fit_body_axes(trial_, raw_, in_unit), needed);
      }
    }
  }

  void try_degrees() {
    EvalOptions options = start_.options;
    for (const char* unit : {"lat-lon", "lon-lat"}) {
      options.position_unit = unit;
      if (!why_not_correctable(trial_.estimate(), trial_.truth(), options)) {
        consider(options, kForConvention);
      }
    }
  }

  void try_clock(const EvalOptions& options) {
    const double shift_s = std::abs(options.time_offset_s - start_.options.time_offset_s);
    consider(options, shift_s > run_s_ / 4 ? kForOtherStretch : kForFittedValue);
  }

  void consider(const EvalOptions& options, const Evidence& needed) {
    const auto changes = static_cast<double>(changes_between(start_.options, options).size());
    const auto arm_m = lever_arm_for(trial_.truth().trajectory, options);
    const double added_arm_m = (options.*arm_m - start_.options.*arm_m).norm();
    if (changes == 0 || !(added_arm_m < kLongestLeverArmM)) return;
    const bool same_clock = options.time_offset_s == start_.options.time_offset_s;
    const Pairs pairs = same_clock ? trial_.corrected_pairs(raw_, options) : trial_.pairs(options);
    if (!(position_misfit_m(pairs) < start_.misfit.position_m / kNoLoss + kNoiseM)) return;
    const CorrectionSet candidate{options, misfit_of(pairs, with_rotations_)};
    const double price = std::pow(kPricePerChange, changes - 1);
    if (!is_far_better(same_clock ? start_.misfit : misfit_during(pairs), candidate, needed,
                       price)) {
      return;
    }
    const Misfit& misfit = candidate.misfit;
    const double cost = (misfit.position_m + kNoiseM) * (misfit.rotation() + kNoiseRad) * price;
    // Of candidates that differ by rounding alone, the first is the likelier.
    if (best_ && cost > 0.999 * best_cost_) return;
    best_ = candidate;
    best_cost_ = cost;
  }

  /// The start's misfit on the part of the estimate that `shifted` covers. A clock offset must not
  /// win by pushing the estimate's worst poses past the ground truth's end.
  Misfit misfit_during(const Pairs& shifted) const {
    if (shifted.size() == 0) return start_.misfit;
    Pairs part = raw_;
    for (Poses* side : {&part.estimate, &part.reference}) {
      std::erase_if(*side, [&](const StampedPose& stamped) {
        return stamped.time_ns < shifted.estimate.front().time_ns ||
               stamped.time_ns > shifted.estimate.back().time_ns;
      });
    }
    const Misfit misfit = misfit_of(trial_.corrected_pairs(part, start_.options), with_rotations_);
    return std::isfinite(misfit.position_m) ? misfit : start_.misfit;
  }

  const Trial& trial_;
  const CorrectionSet& start_;
  bool with_rotations_;
  Pairs raw_;
  double run_s_;
  std::optional<CorrectionSet> best_;
  double best_cost_ = 0;
};

}  // namespace

bool CorrectionSet::positions_agree() const {
  return misfit.position_m < kLargestShareOfExtent * misfit.extent_m;
}

CorrectionSet find_corrections(const Trial& trial, const EvalOptions& given, bool with_rotations) {
  constexpr int kMostRounds = 3;
  CorrectionSet found{given, misfit_of(trial.pairs(given), with_rotations)};
  for (int round = 0; round < kMostRounds; ++round) {
    const std::optional<CorrectionSet> better = Round(trial, found, with_rotations).best();
    if (!better) break;
    found = *better;
  }
  return found;
}

}  // namespace rvoxel::eval
