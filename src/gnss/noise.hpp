#pragma once

#include <optional>
#include <span>
#include <vector>

#include "gnss/fixes.hpp"
#include "gnss/outcome.hpp"

namespace rvoxel::gnss {

/// Fewer fixes than this show nothing of their own noise.
inline constexpr std::size_t kFewestForNoise = 20;

/// A fix minus the antenna's position.
struct Residual {
  Eigen::Vector3d present_m;  ///< As the graph is now.
  /// The step from the fix before, less the step that the scans alone give, if it is a short one.
  /// The graph can follow even the fixes' jitter, but that does not change this.
  std::optional<Eigen::Vector3d> jitter_m;
  int part = 0;  ///< Of the path. Each may be misplaced on its own.
};

/// How good the fixes are, by what they state and by their residuals.
struct Noise {
  // For each fix and axis.
  std::vector<Eigen::Vector3d> sigmas_m;
  /// How many times the variance of a long mean exceeds what independent errors would give it. A
  /// fix gets that much less weight, so an error that lasts for a minute counts once.
  std::vector<Eigen::Vector3d> correlations;

  // Of the kind of fix that has the most weight, for one level axis and for the height.
  Eigen::Vector2d typical_m = Eigen::Vector2d::Zero();
  Eigen::Vector2d correlation = Eigen::Vector2d::Ones();
  Eigen::Vector2d wander_m = Eigen::Vector2d::Zero();  ///< The part that neighbours clearly share.

  /// The residuals' size over the stated one, where that is plainly wrong.
  std::optional<double> misstated_factor;
  /// Whether some errors are those of a receiver without corrections, which last for minutes.
  bool is_wandering = false;
};

/// `given_m` replaces what the fixes state. With `expects_wander`, such errors are taken to last a
/// minute, however little of them the path has left in the residuals.
Noise noise_of(std::span<const Fix> fixes, std::span<const Residual> residuals,
               std::span<const Verdict> verdicts, std::optional<double> given_m,
               bool expects_wander);

}  // namespace rvoxel::gnss
