#include <algorithm>
#include <numeric>
#include <utility>

#include "sim/scene.hpp"
#include "sim/scenes/drive.hpp"
#include "sim/scenes/props.hpp"
#include "sim/scenes/terrain.hpp"

namespace rvoxel::sim {
namespace {

constexpr double kRoofHeightM = 1.73;
constexpr double kRegionM = 2 * kBlockM;
constexpr double kLaneM = 3.4;  // From our lane's middle to that of the oncoming one, on the left.

class Town : public Scene {
 public:
  Town(std::uint64_t seed, Drive drive) : seed_(seed), terrain_(seed), drive_(std::move(drive)) {}

  Pose lidar_pose(double time_s) const override {
    // The body rocks with the road and not with time, so a car that has stopped is still.
    const double distance_m = drive_.profile.distance_m(time_s);
    const auto bumps = [&](double size, double wavelength_m) {
      return size * std::sin(kTurnRad * distance_m / wavelength_m);
    };
    return on_road(distance_m, 0) * make_pose({0, 0, kRoofHeightM + bumps(0.01, 13)}, 0,
                                              bumps(0.003, 11) + bumps(0.002, 29),
                                              bumps(0.003, 17));
  }

  int region_at(double time_s) const override {
    return static_cast<int>(std::lround(drive_.profile.distance_m(time_s) / kRegionM));
  }

  Mesh fixed_surfaces(int region) const override {
    const Eigen::Vector2d centre_m = drive_.route.position_m(region * kRegionM);
    const double reach_m = kSightM + kRegionM / 2;
    Mesh mesh(terrain_.point_m(centre_m));
    terrain_.add_to(mesh, centre_m, reach_m);
    for (const int block : blocks_round(region)) {
      const Eigen::Vector2d middle_m = drive_.route.position_m((block + 0.5) * kBlockM);
      if ((middle_m - centre_m).norm() < reach_m + 2 * kBlockM) add_block(mesh, block);
    }
    return mesh;
  }

  void add_traffic(Mesh& mesh, double time_s, double later_s) const override {
    // A car that keeps its distance ahead looks as if we were not moving.
    Random leader(seed_, Stream::kTraffic, -1);
    add_car(mesh, on_road(drive_.profile.distance_m(time_s + later_s + 1) + 12, 0), leader);

    constexpr double kGapM = 110;
    constexpr double kSpeedMS = 9;
    const double passing_m = drive_.profile.distance_m(time_s) + kSpeedMS * time_s;
    const int nearest = static_cast<int>(passing_m / kGapM);
    for (int car = std::max(0, nearest - 2); car <= nearest + 2; ++car) {
      Random random(seed_, Stream::kTraffic, car);
      const double start_m = (car + random.uniform(0.2, 0.9)) * kGapM;
      const Pose lane = on_road(start_m - kSpeedMS * (time_s + later_s), kLaneM);
      add_car(mesh, lane * make_pose({0, 0, 0}, kTurnRad / 2), random);
    }
  }

 private:
  bool is_tour() const { return !drive_.new_blocks.empty(); }

  /// The blocks that may lie in sight of a region.
  std::vector<int> blocks_round(int region) const {
    if (is_tour()) return drive_.new_blocks;
    constexpr int kEachWay = kSpareBlocks - 4;
    std::vector<int> blocks(std::size_t{2} * kEachWay);
    std::iota(blocks.begin(), blocks.end(),
              static_cast<int>(region * kRegionM / kBlockM) - kEachWay);
    return blocks;
  }

  Pose on_road(double distance_m, double left_m) const {
    return terrain_.resting_pose(drive_.route.beside_m(distance_m, left_m),
                                 drive_.route.heading_rad(distance_m));
  }

  /// Puts something of the given radius at `offset_m` from the middle of the road, unless the road
  /// turns into that place.
  template <typename Add>
  void place(double distance_m, double offset_m, double radius_m, const Add& add) const {
    const Pose site = on_road(distance_m, kLaneM / 2 + offset_m);
    const double reach_m = is_tour() ? drive_.route.length_m() / 2 : 3 * kBlockM;
    const double clearance_m = drive_.route.clearance_m(site.translation().head<2>(),
                                                        distance_m - reach_m, distance_m + reach_m);
    if (clearance_m > radius_m + (offset_m > 0 ? kLaneM : 0) + 1.3) add(site);
  }

  void add_block(Mesh& mesh, int block) const {
    Random random(seed_, Stream::kLayout, block);
    const bool open_road = block >= 0 && drive_.open_road.at(block);
    for (const double side : {-1.0, 1.0}) {
      const auto scatter = [&](double probability, double min_m, double max_m, double radius_m,
                               const auto& add) {
        if (!random.chance(probability)) return;
        const double distance_m = (block + random.uniform()) * kBlockM;
        place(distance_m, side * random.uniform(min_m, max_m), radius_m, add);
      };
      const auto tree = [&](const Pose& site) { add_tree(mesh, site.translation(), random); };
      const auto bush = [&](const Pose& site) { add_bush(mesh, site.translation(), random); };
      const auto pole = [&](const Pose& site) { add_pole(mesh, site.translation(), random); };
      const auto car = [&](const Pose& site) { add_car(mesh, site, random); };

      if (random.chance(open_road ? 0.12 : 0.85)) add_house(mesh, block, side, open_road, random);
      scatter(0.7, 6, 6.5, 0.5, pole);
      for (int attempt = 0; attempt < 2; ++attempt) {
        scatter(0.5, 7, open_road ? 35 : 9, 2, tree);
        scatter(0.4, 7, open_road ? 20 : 10, 1.2, bush);
        scatter(open_road ? 0 : 0.45, 4.5, 4.8, 1, car);
      }
    }
  }

  void add_house(Mesh& mesh, int block, double side, bool set_back, Random& random) const {
    const Eigen::Vector2d half_size_m{random.uniform(6, 11), random.uniform(4, 7)};
    const double offset_m = half_size_m.y() + random.uniform(10, 14) + (set_back ? 14 : 0);
    const double distance_m = (block + 0.5) * kBlockM;
    place(distance_m, side * offset_m, half_size_m.norm(), [&](const Pose& site) {
      const double yaw_rad = drive_.route.heading_rad(distance_m) + random.uniform(-0.12, 0.12);
      add_building(mesh, make_pose(site.translation(), yaw_rad), half_size_m, random);
    });
  }

  std::uint64_t seed_;
  Terrain terrain_;
  Drive drive_;
};

}  // namespace

std::unique_ptr<Scene> make_town(const MotionPlan& plan) {
  return std::make_unique<Town>(plan.seed, plan_drive(plan));
}

std::unique_ptr<Scene> make_district(const MotionPlan& plan) {
  return std::make_unique<Town>(plan.seed, plan_tour(plan));
}

}  // namespace rvoxel::sim
