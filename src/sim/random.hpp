#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "core/split_mix.hpp"

namespace rvoxel::sim {

inline constexpr double kTurnRad = 2 * std::numbers::pi;

/// Each use of randomness has a stream of its own, so that changing one leaves the others alone.
enum class Stream : std::uint8_t {
  kTerrain,
  kRoute,
  kLayout,
  kTraffic,
  kCalibration,
  kReturns,
  kImuNoise,
  kImuBias,
  kFixes,
};

/// Unlike the distributions of <random>, these give the same numbers with every standard library.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream, std::int64_t index = 0) : bits_(seed) {
    bits_ = SplitMix(bits() + static_cast<std::uint64_t>(stream));
    bits_ = SplitMix(bits() + static_cast<std::uint64_t>(index));
    bits_ = SplitMix(bits());
  }

  std::uint64_t bits() { return bits_(); }

  double uniform(double min = 0, double max = 1) {
    return min + (max - min) * static_cast<double>(bits() >> 11) * 0x1p-53;
  }

  /// Both ends can come up.
  int integer(int min, int max) { return min + static_cast<int>(uniform(0, max - min + 1)); }

  bool chance(double probability) { return uniform() < probability; }

  double sign() { return chance(0.5) ? 1 : -1; }

  double angle_rad() { return uniform(0, kTurnRad); }

  double normal(double sigma = 1) {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return sigma * radius * std::cos(angle_rad());
  }

 private:
  SplitMix bits_;
};

}  // namespace rvoxel::sim
