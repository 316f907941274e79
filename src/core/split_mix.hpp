#pragma once

#include <cstdint>

namespace rvoxel {

/// SplitMix64 (Steele, Lea and Flood, 2014): random bits that are free to seed, so that every piece
/// of parallel work can have its own.
class SplitMix {
 public:
  explicit SplitMix(std::uint64_t seed) : state_(seed) {}

  std::uint64_t operator()() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
  }

 private:
  std::uint64_t state_;
};

}  // namespace rvoxel
