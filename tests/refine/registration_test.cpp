#include "refine/registration.hpp"

#include <gtest/gtest.h>

#include "refine/footprint.hpp"
#include "refine/scans.hpp"

namespace rvoxel::refine {
namespace {

/// A local map of one dense scan of `place` from `pose`, in that scan's frame.
LocalMap map_from(const std::vector<test::Patch>& place, const Pose& pose, test::Dice& dice) {
  std::vector<KeptScan> scans = test::scans_at({pose});
  scans[0].points = PackedCloud(test::seen_from(pose, test::sample(place, 900, 0.01, dice)));
  const std::size_t member = 0;
  return {scans, {&pose, 1}, {&member, 1}, pose, 4.5};
}

TEST(Places, AreRecognisedFromTheOtherDirectionAndFarFromTheGuess) {
  test::Dice dice;
  const Pose truth = plus(test::pose_at({3, -2, 0.7}, 3), {0.05, -0.04, 0, 0, 0, 0});
  LocalMap earlier = map_from(test::courtyard(), Pose::Identity(), dice);
  LocalMap later = map_from(test::courtyard(), truth, dice);
  const Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  const Pose guess = plus(truth, {0, 0, 0.1, 8, 7, 5});

  const std::vector<Proposal> proposals =
      Footprint(later.fine, up).proposals(Footprint(earlier.fine, up), guess, {0.15, 15});
  ASSERT_FALSE(proposals.empty());
  const Registration found =
      register_surfels(later.fine.sample(600), earlier, {&proposals[0].T_target_source, 1});
  EXPECT_TRUE(found.is_convincing());
  EXPECT_TRUE((Slack{0.003, 0.03}.admits(found.T_map_source, truth)));
}

TEST(Registration, ABareCorridorDoesNotConvince) {
  test::Dice dice;
  const std::vector<test::Patch> corridor = {{{-15, -2.5, -1.5}, {30, 0, 0}, {0, 5, 0}},
                                             {{-15, -2.5, -1.5}, {30, 0, 0}, {0, 0, 4}},
                                             {{-15, 2.5, -1.5}, {30, 0, 0}, {0, 0, 4}}};
  const Pose here = Pose::Identity();
  LocalMap earlier = map_from(corridor, here, dice);
  const Registration found =
      register_surfels(map_from(corridor, here, dice).fine.sample(400), earlier, {&here, 1});
  EXPECT_GT(found.overlap, 0.1);
  EXPECT_FALSE(found.is_convincing());
}

TEST(Registration, APlaceWithATwinDoesNotConvince) {
  test::Dice dice;
  const std::vector<test::Patch> place = test::courtyard();
  std::vector<test::Patch> twins = place;
  for (test::Patch patch : place) {
    patch.corner.z() += 8;  // The next storey.
    twins.push_back(patch);
  }
  const std::vector<Pose> starts = {Pose::Identity(), test::pose_at({0, 0, 8}, 0)};
  LocalMap earlier = map_from(twins, starts[0], dice);
  const std::vector<Surfel> surfels = map_from(place, starts[0], dice).fine.sample(400);
  EXPECT_TRUE(register_surfels(surfels, earlier, {starts.data(), 1}).is_convincing());
  EXPECT_FALSE(register_surfels(surfels, earlier, starts).is_convincing());
}

}  // namespace
}  // namespace rvoxel::refine
