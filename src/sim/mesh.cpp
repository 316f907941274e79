#include "sim/mesh.hpp"

#include "sim/random.hpp"

namespace rvoxel::sim {

void Mesh::add_quad(const std::array<Eigen::Vector3d, 4>& corners_m, double reflectivity) {
  for (const Eigen::Vector3d& corner : corners_m) {
    corners_m_.emplace_back((corner - origin_m_).cast<float>());
  }
  reflectivities_.push_back(static_cast<float>(reflectivity));
}

void Mesh::add_box(const Pose& T_world_local, const Eigen::Vector3d& from_m,
                   const Eigen::Vector3d& to_m, double reflectivity) {
  // Bit i of a corner's number says which end of axis i it lies at.
  const auto corner = [&](int number) -> Eigen::Vector3d {
    return T_world_local * Eigen::Vector3d((number & 1) != 0 ? to_m.x() : from_m.x(),
                                           (number & 2) != 0 ? to_m.y() : from_m.y(),
                                           (number & 4) != 0 ? to_m.z() : from_m.z());
  };
  constexpr std::array<std::array<int, 4>, 6> kFaces = {
      {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}}};
  for (const auto& [a, b, c, d] : kFaces) {
    add_quad({corner(a), corner(b), corner(c), corner(d)}, reflectivity);
  }
}

void Mesh::add_column(const Eigen::Vector3d& foot_m, double radius_m, double height_m,
                      double reflectivity) {
  constexpr int kSides = 10;
  const auto rim = [&](int side, double z_m) -> Eigen::Vector3d {
    const double angle = kTurnRad * side / kSides;
    return foot_m + Eigen::Vector3d(radius_m * std::cos(angle), radius_m * std::sin(angle), z_m);
  };
  for (int side = 0; side < kSides; ++side) {
    add_quad({rim(side, 0), rim(side + 1, 0), rim(side + 1, height_m), rim(side, height_m)},
             reflectivity);
  }
}

Pose make_pose(const Eigen::Vector3d& position_m, double yaw_rad, double pitch_rad,
               double roll_rad) {
  return Eigen::Translation3d(position_m) * Eigen::AngleAxisd(yaw_rad, Eigen::Vector3d::UnitZ()) *
         Eigen::AngleAxisd(pitch_rad, Eigen::Vector3d::UnitY()) *
         Eigen::AngleAxisd(roll_rad, Eigen::Vector3d::UnitX());
}

}  // namespace rvoxel::sim
