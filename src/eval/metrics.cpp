#include "eval/metrics.hpp"

#include <algorithm>

#include "core/so3.hpp"

namespace rvoxel::eval {
namespace {

Drift drift_over(const Pairs& pairs, const std::vector<double>& distances_m, double length_m) {
  constexpr std::size_t kStartEvery = 10;
  Drift drift{.length_m = length_m};
  for (std::size_t first = 0; first < pairs.size(); first += kStartEvery) {
    const auto last =
        std::upper_bound(distances_m.begin(), distances_m.end(), distances_m[first] + length_m);
    if (last == distances_m.end()) break;
    const MotionError error = motion_error(pairs, first, last - distances_m.begin());
    drift.translation_percent += error.translation_m;
    drift.rotation_deg_per_100m += error.rotation_deg;
    ++drift.segments;
  }
  if (drift.segments == 0) return drift;
  const double per_100_m = 100 / (length_m * static_cast<double>(drift.segments));
  drift.translation_percent *= per_100_m;
  drift.rotation_deg_per_100m *= per_100_m;
  return drift;
}

}  // namespace

std::vector<double> distances_along_m(const std::vector<StampedPose>& poses) {
  std::vector<double> distances_m(poses.size(), 0);
  for (std::size_t i = 1; i < poses.size(); ++i) {
    distances_m[i] =
        distances_m[i - 1] + (poses[i].pose.translation() - poses[i - 1].pose.translation()).norm();
  }
  return distances_m;
}

std::vector<double> position_errors_m(const Pairs& pairs) {
  std::vector<double> errors_m(pairs.size());
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    errors_m[i] =
        (pairs.estimate[i].pose.translation() - pairs.reference[i].pose.translation()).norm();
  }
  return errors_m;
}

MotionError motion_error(const Pairs& pairs, std::size_t from, std::size_t to) {
  const Pose estimated = pairs.estimate[from].pose.inverse() * pairs.estimate[to].pose;
  const Pose actual = pairs.reference[from].pose.inverse() * pairs.reference[to].pose;
  const Pose error = actual.inverse() * estimated;
  return {error.translation().norm(), so3::log(error.linear()).norm() / kRadPerDeg};
}

RelativeErrors relative_errors(const Pairs& pairs, std::size_t delta) {
  RelativeErrors errors;
  for (std::size_t to = delta; to < pairs.size(); to += delta) {
    const MotionError error = motion_error(pairs, to - delta, to);
    errors.translations_m.push_back(error.translation_m);
    errors.rotations_deg.push_back(error.rotation_deg);
  }
  return errors;
}

std::vector<Drift> drift_by_length(const Pairs& pairs) {
  const std::vector<double> distances_m = distances_along_m(pairs.reference);
  std::vector<Drift> drifts;
  for (int length_m = 100; length_m <= 800; length_m += 100) {
    const Drift drift = drift_over(pairs, distances_m, length_m);
    if (drift.segments > 0) drifts.push_back(drift);
  }
  return drifts;
}

std::optional<Drift> total_drift(const std::vector<Drift>& by_length) {
  if (by_length.empty()) return std::nullopt;
  Drift total;
  for (const Drift& drift : by_length) total.segments += drift.segments;
  for (const Drift& drift : by_length) {
    const double weight = static_cast<double>(drift.segments) / static_cast<double>(total.segments);
    total.translation_percent += weight * drift.translation_percent;
    total.rotation_deg_per_100m += weight * drift.rotation_deg_per_100m;
  }
  return total;
}

}  // namespace rvoxel::eval
