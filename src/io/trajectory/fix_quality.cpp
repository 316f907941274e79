#include "io/trajectory/fix_quality.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/stream/findings.hpp"

namespace rvoxel::io {
namespace {

/// A fix that is this good is always kept, and a worse one hides an odometry's error.
constexpr double kUsefulSigmaM = 0.2;
/// Fixes of one kind differ by less than this factor, and RTK's from all others by more.
constexpr double kPoorSigmaFactor = 5;

bool states_variance(const FixQuality& quality) {
  return quality.variance_m2 > 0 && std::isfinite(quality.variance_m2);
}

/// Without a variance, the status only tells a fix with corrections from the ground, such as RTK's,
/// from the rest.
double sigma_of_fix_m(const FixQuality& quality) {
  constexpr int kGroundBasedStatus = 2;
  if (states_variance(quality)) return std::sqrt(quality.variance_m2);
  return quality.status >= kGroundBasedStatus ? 0.05 : 3;
}

}  // namespace

void drop_poor_fixes(std::span<const FixQuality> qualities, Trajectory& fixes) {
  if (qualities.empty()) return;
  std::vector<double> sigmas_m(qualities.size());
  std::ranges::transform(qualities, sigmas_m.begin(), sigma_of_fix_m);
  const auto best_tenth = sigmas_m.begin() + std::ssize(sigmas_m) / 10;
  std::ranges::nth_element(sigmas_m, best_tenth);
  const double good_m = *best_tenth;
  const double limit_m = std::max(kUsefulSigmaM, kPoorSigmaFactor * good_m);

  std::vector<StampedPose> kept;
  std::optional<TimeNs> first_poor_ns;
  for (std::size_t i = 0; i < qualities.size(); ++i) {
    if (sigma_of_fix_m(qualities[i]) <= limit_m) {
      kept.push_back(fixes.poses[i]);
    } else if (!first_poor_ns) {
      first_poor_ns = fixes.poses[i].time_ns;
    }
  }
  if (first_poor_ns) {
    fixes.warnings.push_back(fmt::format(
        "{} of {} fixes are left out, because their covariance or status says that they are far "
        "worse than the others; the first is at {}",
        qualities.size() - kept.size(), qualities.size(), stamp_text(*first_poor_ns)));
  }
  if (good_m > kUsefulSigmaM && std::ranges::any_of(qualities, states_variance)) {
    fixes.warnings.push_back(fmt::format(
        "even the best fixes say that they are only good to {:.2g} m, so an error of that size may "
        "be theirs; score against RTK fixes or a survey",
        good_m));
  }
  fixes.poses = std::move(kept);
}

}  // namespace rvoxel::io
