#pragma once

#include "gnss/factors.hpp"
#include "gnss/noise.hpp"
#include "gnss/placing.hpp"
#include "gnss/strain.hpp"

namespace rvoxel::gnss {

/// The fixes as factors of the graph. It decides which count and how much, by turns with solving.
class WeighedFixes {
 public:
  /// All arguments must outlive it.
  WeighedFixes(Placing& placing, const GnssOptions& options, const refine::GraphView& view,
               const Track& track, const Receiver& receiver, const Strain& strain);

  /// Finds the outliers and the noise, and leaves the graph solved with the other fixes.
  void settle();

  /// Solves the graph with the present verdicts. While the fixes tear it, they lose weight.
  void solve();

  std::vector<Residual> residuals() const;

  /// One over the standard deviations with which a used fix counts. A `correlation` replaces the
  /// measured one.
  Eigen::Vector3d weights_of(std::size_t fix, std::optional<double> correlation = {}) const;

  const Noise& noise() const { return noise_; }

  /// By how much the standard deviations were raised to keep the map whole.
  double slack() const { return slack_; }

 private:
  Passage passage_of(const Fix& fix) const;
  void reject_control_blunders(std::span<const Residual> now);
  void estimate_noise(std::span<const Residual> now);
  bool judge_again();
  void settle_firmly();
  void solve_with(std::span<const double> shares, std::optional<double> correlation);

  Placing& placing_;
  const GnssOptions& options_;
  const refine::GraphView& view_;
  const Track& track_;
  const Receiver& receiver_;
  const Strain& strain_;
  Noise noise_;
  std::vector<double> sigmas2_;  ///< Each fix's squared residual, in standard deviations.
  double slack_ = 1;
  bool expects_wander_ = false;
  std::vector<const graph::Factor*> factors_;
};

}  // namespace rvoxel::gnss
