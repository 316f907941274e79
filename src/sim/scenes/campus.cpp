#include "sim/scene.hpp"
#include "sim/scenes/props.hpp"
#include "sim/scenes/terrain.hpp"
#include "sim/scenes/walk.hpp"

namespace rvoxel::sim {
namespace {

constexpr double kBriskPaceMS = 1.6;

/// A circle about the origin, bent out of shape.
Route campus_route(std::uint64_t seed, double loop_m) {
  constexpr int kControls = 64;
  Random random(seed, Stream::kRoute);
  const double oval_phase = random.angle_rad();
  const double lobe_phase = random.angle_rad();
  std::vector<Eigen::Vector2d> controls_m;
  for (int i = 0; i < kControls; ++i) {
    const double angle = kTurnRad * i / kControls;
    const double radius =
        1 + 0.1 * std::sin(2 * angle + oval_phase) + 0.05 * std::sin(5 * angle + lobe_phase);
    controls_m.emplace_back(radius * std::cos(angle), radius * std::sin(angle));
  }
  double length = 0;
  for (int i = 0; i < kControls; ++i) {
    length += (controls_m[(i + 1) % kControls] - controls_m[i]).norm();
  }
  for (Eigen::Vector2d& control : controls_m) control *= loop_m / length;
  return {std::move(controls_m), loop_m / kControls, 0, true};
}

class Campus : public Scene {
 public:
  explicit Campus(const MotionPlan& plan)
      : seed_(plan.seed),
        terrain_(plan.seed),
        walk_(plan, kBriskPaceMS),
        route_(campus_route(plan.seed, walk_.loop_m())) {}

  Pose lidar_pose(double time_s) const override {
    Pose pose = walk_.pose(route_, time_s);
    pose.translation().z() += terrain_.point_m(pose.translation().head<2>()).z();
    return pose;
  }

  Mesh fixed_surfaces(int /*region*/) const override {
    Mesh mesh;
    Random random(seed_, Stream::kLayout);
    terrain_.add_to(mesh, {0, 0}, route_.length_m() / 5 + kSightM);

    // Beside the path, on one side or the other, every `spacing_m` on average.
    const auto scatter = [&](double spacing_m, double min_m, double max_m, double radius_m,
                             const auto& add) {
      for (int i = 0; i < route_.length_m() / spacing_m; ++i) {
        const double distance_m = (i + random.uniform()) * spacing_m;
        const double left_m = (i % 2 == 0 ? -1 : 1) * random.uniform(min_m, max_m);
        const Eigen::Vector2d place_m = route_.beside_m(distance_m, left_m);
        if (route_.clearance_m(place_m, 0, route_.length_m()) < radius_m + 1.5) continue;
        add(make_pose(terrain_.point_m(place_m), route_.heading_rad(distance_m)));
      }
    };
    const auto house = [&](const Pose& site) {
      const Eigen::Vector2d half_size_m{random.uniform(5, 9), random.uniform(4, 6)};
      add_building(mesh, site * make_pose({0, 0, 0}, random.uniform(-0.5, 0.5)), half_size_m,
                   random);
    };
    scatter(14, 16, 28, 12, house);
    scatter(10, 40, 70, 30, house);
    scatter(2.5, 3, 16, 1, [&](const Pose& site) { add_tree(mesh, site.translation(), random); });
    scatter(6, 3, 10, 1.2, [&](const Pose& site) { add_bush(mesh, site.translation(), random); });
    scatter(15, 2, 3, 0.3, [&](const Pose& site) { add_pole(mesh, site.translation(), random); });
    scatter(20, 2.5, 4, 0.9, [&](const Pose& site) { add_bench(mesh, site); });
    scatter(30, 6, 10, 2.5, [&](const Pose& site) { add_car(mesh, site, random); });
    return mesh;
  }

 private:
  std::uint64_t seed_;
  Terrain terrain_;
  Walk walk_;
  Route route_;
};

}  // namespace

std::unique_ptr<Scene> make_campus(const MotionPlan& plan) {
  return std::make_unique<Campus>(plan);
}

}  // namespace rvoxel::sim
