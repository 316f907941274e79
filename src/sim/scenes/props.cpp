#include "sim/scenes/props.hpp"

namespace rvoxel::sim {
namespace {

constexpr double kStoreyM = 3.1;
constexpr double kFootingM = 2;

Eigen::Vector3d random_direction(Random& random) {
  const double z = random.uniform(-1, 1);
  const double azimuth = random.angle_rad();
  const double level = std::sqrt(1 - z * z);
  return {level * std::cos(azimuth), level * std::sin(azimuth), z};
}

void add_leaves(Mesh& mesh, const Eigen::Vector3d& centre_m, double radius_m, int count,
                Random& random) {
  const double half_size_m = 0.05 + 0.07 * radius_m;
  for (int leaf = 0; leaf < count; ++leaf) {
    const double depth = random.uniform(0.55, 1);
    const Eigen::Vector3d at_m = centre_m + depth * radius_m * random_direction(random);
    const Eigen::Vector3d normal = random_direction(random);
    const Eigen::Vector3d u = half_size_m * normal.unitOrthogonal();
    const Eigen::Vector3d v = normal.cross(u);
    mesh.add_quad({at_m - u - v, at_m + u - v, at_m + u + v, at_m - u + v},
                  random.uniform(0.1, 0.45));
  }
}

/// Piers and balconies on the two long walls.
void add_relief(Mesh& mesh, const Pose& T_world_site, const Eigen::Vector2d& half_size_m,
                int storeys, Random& random) {
  const int bays = static_cast<int>(half_size_m.x() / 2) + 1;
  const double bay_m = 2 * half_size_m.x() / bays;
  const double pier_y_m = half_size_m.y() + random.uniform(0.08, 0.3);
  const double balcony_y_m = half_size_m.y() + 1;
  for (int bay = 1; bay < bays; ++bay) {
    const double x_m = bay * bay_m - half_size_m.x();
    mesh.add_box(T_world_site, {x_m - 0.25, -pier_y_m, -kFootingM},
                 {x_m + 0.25, pier_y_m, storeys * kStoreyM - 0.5}, 0.45);
    if (!random.chance(0.3)) continue;
    const double z_m = random.integer(1, storeys - 1) * kStoreyM + 0.3;
    mesh.add_box(T_world_site, {x_m + 0.4, -balcony_y_m, z_m}, {x_m + 2.4, balcony_y_m, z_m + 1},
                 0.35);
  }
}

}  // namespace

void add_building(Mesh& mesh, const Pose& T_world_site, const Eigen::Vector2d& half_size_m,
                  Random& random) {
  const auto add_slab = [&](double overhang_m, double from_z_m, double to_z_m,
                            double reflectivity) {
    const Eigen::Vector2d half_m = half_size_m.array() + overhang_m;
    mesh.add_box(T_world_site, {-half_m.x(), -half_m.y(), from_z_m},
                 {half_m.x(), half_m.y(), to_z_m}, reflectivity);
  };
  const int storeys = random.integer(2, 5);
  add_slab(0, -kFootingM, storeys * kStoreyM, random.uniform(0.25, 0.6));
  const double ledge_m = random.uniform(0.15, 0.45);
  for (int storey = 0; storey <= storeys; ++storey) {
    const double z_m = storey == 0 ? 0.8 : storey * kStoreyM;
    add_slab(ledge_m, z_m - 0.12, z_m + 0.12, 0.5);
  }
  add_relief(mesh, T_world_site, half_size_m, storeys, random);
}

void add_tree(Mesh& mesh, const Eigen::Vector3d& foot_m, Random& random) {
  const double crown_m = random.uniform(1.5, 2.8);
  const double height_m = crown_m + random.uniform(2.2, 3.5);
  mesh.add_column(foot_m - Eigen::Vector3d::UnitZ(), 0.1 * crown_m, height_m + 1, 0.3);
  add_leaves(mesh, foot_m + height_m * Eigen::Vector3d::UnitZ(), crown_m, 220, random);
}

void add_bush(Mesh& mesh, const Eigen::Vector3d& foot_m, Random& random) {
  const double radius_m = random.uniform(0.6, 1.2);
  add_leaves(mesh, foot_m + 0.6 * radius_m * Eigen::Vector3d::UnitZ(), radius_m, 120, random);
}

void add_pole(Mesh& mesh, const Eigen::Vector3d& foot_m, Random& random) {
  mesh.add_column(foot_m - Eigen::Vector3d::UnitZ(), 0.08, random.uniform(5, 8), 0.5);
  mesh.add_box(make_pose(foot_m, random.angle_rad()), {0.09, -0.35, 2.2}, {0.11, 0.35, 2.9}, 0.95);
}

void add_car(Mesh& mesh, const Pose& T_world_car, Random& random) {
  const double front_m = random.uniform(1.9, 2.5);
  const double roof_m = random.chance(0.2) ? 2.2 : 1.45;
  const double paint = random.uniform(0.1, 0.7);
  mesh.add_box(T_world_car, {-front_m, -0.9, 0.3}, {front_m, 0.9, 0.9}, paint);
  mesh.add_box(T_world_car, {0.4 - front_m, -0.8, 0.85}, {front_m - 1.3, 0.8, roof_m}, paint);
  for (const double axle_m : {0.8 - front_m, front_m - 0.8}) {
    mesh.add_box(T_world_car, {axle_m - 0.3, -0.85, -0.1}, {axle_m + 0.3, 0.85, 0.4}, 0.05);
  }
}

void add_bench(Mesh& mesh, const Pose& T_world_bench) {
  mesh.add_box(T_world_bench, {-0.9, -0.25, -0.3}, {0.9, 0.25, 0.45}, 0.4);
  mesh.add_box(T_world_bench, {-0.85, 0.15, 0.4}, {0.85, 0.22, 0.9}, 0.4);
}

}  // namespace rvoxel::sim
