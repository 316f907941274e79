#include "core/grid_placing.hpp"

#include <cstdint>
#include <numbers>

#include "core/so3.hpp"
#include "core/split_mix.hpp"

namespace rvoxel {

GridPlacing grid_placing(int seed, GridOf use) {
  GridPlacing placing;
  if (seed == 0) return placing;
  SplitMix random(2 * static_cast<std::uint64_t>(seed) + static_cast<std::uint64_t>(use));
  const auto uniform = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
  placing.rotation = so3::exp(2 * std::numbers::pi * uniform() * Eigen::Vector3d::UnitZ());
  for (double& shift : placing.shift_cells) shift = uniform();
  return placing;
}

}  // namespace rvoxel
