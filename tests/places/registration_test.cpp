#include "places/registration.hpp"

#include <gtest/gtest.h>

#include "places/footprint.hpp"
#include "places/free_space.hpp"
#include "refine/scans.hpp"

namespace rvoxel::places {
namespace {

/// A local map of one dense scan of `place` from `pose`, in that scan's frame.
SurfelGrid map_from(const std::vector<test::Patch>& place, const Pose& pose, test::Dice& dice) {
  const PackedCloud points = test::packed_from(pose, test::sample(place, 1500, 0.01, dice));
  return local_map(std::array{View{&points}}, 3);
}

TEST(SurfelGrid, FindsTheNearestCentreAndIgnoresWhatIsBeyondIt) {
  test::Dice dice;
  SurfelGrid grid(0.5);
  for (int i = 0; i < 2000; ++i) grid.add(dice.vector(2).cast<float>(), {0, 0, 0});
  const std::size_t size = grid.size();
  grid.add({64, 0, 0}, {0, 0, 0});
  grid.add({std::nanf(""), 0, 0}, {0, 0, 0});
  EXPECT_EQ(grid.size(), size);
  EXPECT_EQ(grid.nearest({1e9F, -1e9F, std::nanf("")}), nullptr);
  int found = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const Eigen::Vector3f point = dice.vector(1.5).cast<float>();
    float least_m = 1e9F;
    for (std::size_t i = 0; i < size; ++i)
      least_m = std::min(least_m, (grid[i].centre_m - point).norm());
    if (least_m > 0.25) continue;  // So far the eight cells always reach.
    EXPECT_FLOAT_EQ((grid.nearest(point)->centre_m - point).norm(), least_m);
    ++found;
  }
  EXPECT_GT(found, 15);
}

TEST(Places, AreRecognisedAtAnyHeadingWithoutAGuess) {
  test::Dice dice;
  SurfelGrid earlier = map_from(test::courtyard(), Pose::Identity(), dice);
  const Footprint known(earlier, Eigen::Vector3d::UnitZ());
  for (const double yaw_rad : {0.9, 3.0, -2.0}) {
    const Pose truth = plus(test::pose_at({3, -2, 0.7}, yaw_rad), {0.05, -0.04, 0, 0, 0, 0});
    SurfelGrid later = map_from(test::courtyard(), truth, dice);
    const Footprint seen(later, Eigen::Vector3d::UnitZ());
    EXPECT_GT(seen.likeness(known), 0.98);
    const std::vector<Proposal> proposals = seen.proposals(known, Pose::Identity());
    ASSERT_FALSE(proposals.empty());
    const std::vector<Surfel> piece = later.sample(600);
    const PlacementSearch found(piece, earlier, {}, {&proposals[0].T_target_source, 1});
    EXPECT_GT(found.best().overlap(), 0.5);
    const Vector6d error = minus(polish(piece, earlier, found.best().pose()), truth);
    EXPECT_LT(error.head<3>().norm(), 0.003) << yaw_rad;
    EXPECT_LT(error.tail<3>().norm(), 0.03) << yaw_rad;
  }
}

TEST(PlacementSearch, NoPoseLeadsAlongABareCorridor) {
  test::Dice dice;
  const std::vector<test::Patch> corridor = {{{-15, -2.5, -1.5}, {30, 0, 0}, {0, 5, 0}},
                                             {{-15, -2.5, -1.5}, {30, 0, 0}, {0, 0, 4}},
                                             {{-15, 2.5, -1.5}, {30, 0, 0}, {0, 0, 4}}};
  const Pose here = Pose::Identity();
  SurfelGrid earlier = map_from(corridor, here, dice);
  const std::vector<Surfel> piece = map_from(corridor, here, dice).sample(800);
  PlacementSearch found(piece, earlier, {&here, 1}, {});
  found.slide(5);
  EXPECT_GT(std::abs(found.best().weakest_direction().x()), 0.99);
  ASSERT_FALSE(found.others().empty());
  for (const Placement& other : found.others()) EXPECT_LT(found.best().lead_over(other), 3.5);
}

TEST(PlacementSearch, ATwinOfThePlaceIsARival) {
  test::Dice dice;
  const std::vector<test::Patch> place = test::courtyard();
  const std::vector<Pose> starts = {Pose::Identity(), test::pose_at({0, 0, 8}, 0)};
  const PackedCloud points = test::packed_from(starts[0], test::sample(place, 1500, 0.01, dice));
  SurfelGrid storeys = local_map(std::array{View{&points, starts[0]}, View{&points, starts[1]}}, 3);
  const std::vector<Surfel> piece = map_from(place, starts[0], dice).sample(400);
  const PlacementSearch found(piece, storeys, starts, {});
  ASSERT_EQ(found.others().size(), 1);
  EXPECT_LT(found.best().lead_over(found.others()[0]), 1);
}

TEST(Placement, ASurfaceHasASide) {
  test::Dice dice;
  const std::vector<test::Patch> wall = {{{2, -5, -2}, {0, 10, 0}, {0, 0, 5}}};
  SurfelGrid map = map_from(wall, Pose::Identity(), dice);
  const auto lead_from = [&](double x_m) {
    const Pose pose = test::pose_at({x_m, 0, 0}, 0);
    const std::vector<Surfel> piece = map_from(wall, pose, dice).sample(200);
    return Placement(piece, map, pose).lead_over({piece, map, test::pose_at({50, 0, 0}, 0)});
  };
  EXPECT_GT(lead_from(-1), 10);
  EXPECT_LT(lead_from(5), 1);
}

TEST(FreeSpace, RaysThatGoThroughAWallOfTheMapAreCounted) {
  test::Dice dice;
  const auto wall_at = [&](double x_m) {
    return map_from({{{x_m, -5, -2}, {0, 10, 0}, {0, 0, 5}}}, Pose::Identity(), dice);
  };
  SurfelGrid map = wall_at(4);
  EXPECT_EQ(pierced_share(wall_at(4).sample(200), map, Pose::Identity()), 0);
  EXPECT_EQ(pierced_share(wall_at(8).sample(200), map, Pose::Identity()), 1);
}

}  // namespace
}  // namespace rvoxel::places
