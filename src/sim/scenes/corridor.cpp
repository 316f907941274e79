#include <algorithm>

#include "sim/random.hpp"
#include "sim/scene.hpp"
#include "sim/scenes/walk.hpp"

namespace rvoxel::sim {
namespace {

constexpr double kIndoorPaceMS = 1.2;
constexpr double kHalfWidthM = 1.2;
constexpr double kCeilingM = 2.7;
constexpr double kWallM = 0.3;
constexpr double kPlaster = 0.6;

/// The rectangle that the middles of the four corridors form, in steps of about two metres.
class Ring {
 public:
  explicit Ring(double loop_m)
      : half_steps_(static_cast<int>(loop_m / 4)),
        short_steps_(std::max(3, half_steps_ / 5)),
        step_m_(loop_m / (2 * half_steps_)) {}

  int steps(int side) const { return side % 2 == 0 ? half_steps_ - short_steps_ : short_steps_; }
  double length_m(int side) const { return steps(side) * step_m_; }

  /// At the side's first corner, with x along it and y towards the ring's inside.
  Pose frame(int side) const {
    return make_pose({side == 1 || side == 2 ? length_m(0) : 0, side >= 2 ? length_m(1) : 0, 0},
                     side * kTurnRad / 4);
  }

  Route route() const {
    std::vector<Eigen::Vector2d> controls_m;
    for (int side = 0; side < 4; ++side) {
      for (int step = 0; step < steps(side); ++step) {
        controls_m.emplace_back((frame(side) * Eigen::Vector3d(step * step_m_, 0, 0)).head<2>());
      }
    }
    return {std::move(controls_m), step_m_, 2, true};
  }

 private:
  int half_steps_;
  int short_steps_;
  double step_m_;
};

/// Builds one wall. Its doors and fittings are all that fixes the position along the corridor.
class Wall {
 public:
  /// `side` is 1 for the wall on the left, and -1 for that on the right.
  Wall(Mesh& mesh, Pose T_world_corridor, double side)
      : mesh_(mesh), T_world_corridor_(std::move(T_world_corridor)), side_(side) {}

  void build(double from_m, double to_m, Random& random) {
    constexpr double kDoorM = 1;
    double door_m = from_m + random.uniform(0.6, 3);
    while (door_m + kDoorM + 0.5 < to_m) {
      add_plain(from_m, door_m, random);
      add_door(door_m, door_m + kDoorM);
      from_m = door_m + kDoorM;
      door_m = from_m + random.uniform(3, 7);
    }
    add_plain(from_m, to_m, random);
  }

 private:
  /// A box from the back of the wall to `out_m` in front of its face.
  void add(double from_m, double to_m, double bottom_m, double top_m, double out_m,
           double reflectivity) {
    mesh_.add_box(T_world_corridor_, {from_m, side_ * (kHalfWidthM - out_m), bottom_m},
                  {to_m, side_ * (kHalfWidthM + kWallM), top_m}, reflectivity);
  }

  void add_door(double from_m, double to_m) {
    constexpr double kLintelM = 2.05;
    constexpr double kFrameM = 0.08;
    constexpr double kWood = 0.35;
    add(from_m, to_m, 0, kLintelM, -0.2, kWood);
    add(from_m, to_m, kLintelM, kCeilingM, 0, kPlaster);
    add(from_m - kFrameM, to_m + kFrameM, kLintelM - 0.01, kLintelM + kFrameM, 0.04, kWood);
    add(from_m - kFrameM, from_m + 0.01, 0, kLintelM - 0.01, 0.04, kWood);
    add(to_m - 0.01, to_m + kFrameM, 0, kLintelM - 0.01, 0.04, kWood);
  }

  void add_plain(double from_m, double to_m, Random& random) {
    add(from_m, to_m, 0, kCeilingM, 0, kPlaster);
    if (to_m - from_m < 2) return;
    const double at_m = random.uniform(from_m + 0.3, to_m - 1.3);
    const double kind = random.uniform();
    if (kind < 0.3) {
      add(at_m, at_m + 0.4, 0, kCeilingM, 0.2, kPlaster);  // A pillar.
    } else if (kind < 0.5) {
      add(at_m, at_m + 0.6, 0.8, 1.6, 0.22, 0.8);  // A hose cabinet.
    } else if (kind < 0.7) {
      add(at_m, at_m + 1, 0.15, 0.75, 0.12, 0.7);  // A radiator.
    }
  }

  Mesh& mesh_;
  Pose T_world_corridor_;
  double side_;
};

void add_beams(Mesh& mesh, const Pose& T_world_corridor, double length_m, Random& random) {
  double at_m = random.uniform(2, 6);
  while (at_m < length_m - 2) {
    mesh.add_box(T_world_corridor, {at_m, -kHalfWidthM - 0.1, kCeilingM - 0.25},
                 {at_m + 0.3, kHalfWidthM + 0.1, kCeilingM + 0.1}, kPlaster);
    at_m += random.uniform(6, 10);
  }
}

class Corridor : public Scene {
 public:
  explicit Corridor(const MotionPlan& plan)
      : seed_(plan.seed),
        walk_(plan, kIndoorPaceMS),
        ring_(walk_.loop_m()),
        route_(ring_.route()) {}

  Pose lidar_pose(double time_s) const override { return walk_.pose(route_, time_s); }

  Mesh fixed_surfaces(int /*region*/) const override {
    Mesh mesh;
    Random random(seed_, Stream::kLayout);
    // The floor and the ceiling.
    mesh.add_box(Pose::Identity(), {-3, -3, 0},
                 {ring_.length_m(0) + 3, ring_.length_m(1) + 3, kCeilingM}, 0.3);
    for (int side = 0; side < 4; ++side) {
      const Pose frame = ring_.frame(side);
      const double length_m = ring_.length_m(side);
      Wall(mesh, frame, -1).build(-kHalfWidthM, length_m + kHalfWidthM, random);
      // It ends at the back of the next inner wall, whose end completes it.
      Wall(mesh, frame, 1).build(kHalfWidthM, length_m - kHalfWidthM - kWallM, random);
      add_beams(mesh, frame, length_m, random);
    }
    return mesh;
  }

 private:
  std::uint64_t seed_;
  Walk walk_;
  Ring ring_;
  Route route_;
};

}  // namespace

std::unique_ptr<Scene> make_corridor(const MotionPlan& plan) {
  return std::make_unique<Corridor>(plan);
}

}  // namespace rvoxel::sim
