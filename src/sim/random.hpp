#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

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
};

/// SplitMix64 (Steele et al. 2014). It is free to seed, so every block of rays can have its own,
/// and unlike the distributions of <random> it gives the same numbers with every standard library.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream, std::int64_t index = 0) : state_(seed) {
    state_ = bits() + static_cast<std::uint64_t>(stream);
    state_ = bits() + static_cast<std::uint64_t>(index);
    state_ = bits();
  }

  std::uint64_t bits() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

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
  std::uint64_t state_;
};

}  // namespace rvoxel::sim
