#include "sim/scenes/terrain.hpp"

#include "sim/random.hpp"

namespace rvoxel::sim {

Terrain::Terrain(std::uint64_t seed) {
  Random random(seed, Stream::kTerrain);
  for (const auto& [wavelength_m, slope] :
       {std::pair{520.0, 0.03}, {310.0, 0.025}, {130.0, 0.015}, {47.0, 0.008}}) {
    const double number_rad_m = kTurnRad / (wavelength_m * random.uniform(0.8, 1.2));
    const double direction = random.angle_rad();
    waves_.push_back({number_rad_m * Eigen::Vector2d(std::cos(direction), std::sin(direction)),
                      random.sign() * slope / number_rad_m});
  }
}

Eigen::Vector3d Terrain::point_m(const Eigen::Vector2d& place_m) const {
  double height_m = 0;
  for (const Wave& wave : waves_) {
    height_m += wave.amplitude_m * (1 - std::cos(wave.number_rad_m.dot(place_m)));
  }
  return {place_m.x(), place_m.y(), height_m};
}

Pose Terrain::resting_pose(const Eigen::Vector2d& place_m, double heading_rad) const {
  const auto rise_rad = [&](const Eigen::Vector2d& direction) {
    return std::atan((point_m(place_m + direction).z() - point_m(place_m - direction).z()) / 2);
  };
  const Eigen::Vector2d forward(std::cos(heading_rad), std::sin(heading_rad));
  return make_pose(point_m(place_m), heading_rad, -rise_rad(forward),
                   rise_rad({-forward.y(), forward.x()}));
}

void Terrain::add_to(Mesh& mesh, const Eigen::Vector2d& centre_m, double radius_m) const {
  constexpr double kCellM = 4;
  constexpr double kReflectivity = 0.2;
  const Eigen::Vector2d centre_cell = (centre_m / kCellM).array().round();
  const auto node = [&](int x, int y) {
    return point_m(kCellM * (centre_cell + Eigen::Vector2d(x, y)));
  };
  const int cells = static_cast<int>(radius_m / kCellM) + 2;
  for (int x = -cells; x < cells; ++x) {
    for (int y = -cells; y < cells; ++y) {
      if (x * x + y * y > cells * cells) continue;
      mesh.add_quad({node(x, y), node(x + 1, y), node(x + 1, y + 1), node(x, y + 1)},
                    kReflectivity);
    }
  }
}

}  // namespace rvoxel::sim
