#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include "refine/drifted_scans.hpp"
#include "site/cloud_map.hpp"
#include "site/siting.hpp"

namespace rvoxel::refine {
namespace {

SiteTask task_in(SiteMap map, bool extends = false) {
  SiteTask task;
  task.map = std::move(map);
  task.extends_map = task.keeps_map = extends;
  return task;
}

SiteMap map_made_of(const std::vector<Keyframe>& scans) {
  SiteTask task;
  task.keeps_map = true;
  return test::refined_with(scans, task).map.value_or(SiteMap());
}

/// A survey of the courtyard, with a copy at each of these poses.
SiteMap survey_of_courtyards(const std::vector<Pose>& copies) {
  test::Dice dice;
  const test::Points points = test::sample(test::courtyard(), 4000, 0.003, dice);
  site::CloudMapBuilder builder;
  for (const Pose& copy : copies) {
    test::Points moved = points;
    for (Eigen::Vector3d& point : moved) point = copy * point;
    builder.add(moved);
  }
  return std::move(builder).finish();
}

/// Without any alignment, and of the scans that are said to be in the map.
double worst_in_map_m(const Refinement& result, const Pose& T_map_truth,
                      const std::vector<Pose>& truth) {
  double worst_m = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    const FinalScan& scan = result.scans.at(i);
    if (!scan.is_in_map) continue;
    worst_m = std::max(minus(scan.T_world_lidar, T_map_truth * truth[i]).tail<3>().norm(), worst_m);
  }
  return worst_m;
}

std::ptrdiff_t count_in_map(const Refinement& result) {
  return std::ranges::count_if(result.scans, &FinalScan::is_in_map);
}

TEST(Localising, FindsAnyHeadingInATiltedOrInvertedSurveyMillionsOfMetresAway) {
  const std::vector<Pose> truth = test::stroll(8, 1);
  const std::vector<Keyframe> scans = test::scans_of(test::courtyard(), truth);
  test::Dice dice;
  for (const double roll_rad : {0.0, 0.3, 3.1}) {
    Pose T_map_truth = test::pose_at({512'345, 5'412'345, 300}, dice.uniform(-3, 3));
    T_map_truth.linear() *= so3::exp({roll_rad, 0, 0});
    const Refinement result =
        test::refined_with(scans, task_in(survey_of_courtyards({T_map_truth})));
    EXPECT_EQ(count_in_map(result), 8) << roll_rad;
    EXPECT_EQ(result.search.is_inverted, roll_rad > 2);
    EXPECT_LT(worst_in_map_m(result, T_map_truth, truth), 0.01) << roll_rad;
  }
}

TEST(Localising, BearsTheOppositeDirectionAndCarsThatHaveMoved) {
  const auto with_cars = [](double y_m) {
    std::vector<test::Patch> place = test::courtyard();
    for (const double x_m : {-7 + y_m / 4, 3 + y_m / 4}) {
      place.push_back({{x_m, y_m, -1.5}, {4.5, 0, 0}, {0, 0, 1.5}});
      place.push_back({{x_m, y_m, -1.5}, {0, 1.8, 0}, {0, 0, 1.5}});
    }
    return place;
  };
  const std::vector<Pose> there = test::stroll(8, 1);
  std::vector<Pose> back(there.rbegin(), there.rend());
  for (Pose& pose : back) pose = pose * test::pose_at({0, 0.5, 0}, 3.1);
  const Refinement result =
      test::refined_with(test::scans_of(with_cars(-5), back),
                         task_in(map_made_of(test::scans_of(with_cars(2.5), there))));
  EXPECT_EQ(count_in_map(result), 8);
  EXPECT_LT(worst_in_map_m(result, there[0].inverse(), back), 0.01);
}

TEST(Localising, RefusesTwinsSideBySideOrOnTopOfEachOtherUntilAHintChooses) {
  const std::vector<Pose> truth = test::stroll(8, 1);
  const std::vector<Keyframe> scans = test::scans_of(test::courtyard(), truth);
  for (const Pose& twin : {test::pose_at({150, 20, 0}, 1), test::pose_at({0, 0, 7}, 0)}) {
    SiteTask task = task_in(survey_of_courtyards({Pose::Identity(), twin}));
    const Refinement refused = test::refined_with(scans, task);
    EXPECT_EQ(count_in_map(refused), 0);
    EXPECT_EQ(refused.search.twins.size(), 2);

    task.hint = {twin * truth[0].translation() + Eigen::Vector3d(2, -1, 0.5),
                 so3::log(twin.linear()).z() + 0.2};
    const Refinement hinted = test::refined_with(scans, task);
    EXPECT_EQ(count_in_map(hinted), 8);
    EXPECT_LT(worst_in_map_m(hinted, twin, truth), 0.01);
    EXPECT_FALSE(hinted.search.defies_hint);
    EXPECT_TRUE(hinted.search.unsure.empty());
  }
}

TEST(Localising, OverrulesAWrongHintAndSaysSo) {
  const std::vector<Pose> truth = test::stroll(8, 1);
  SiteTask task = task_in(survey_of_courtyards({Pose::Identity()}));
  task.hint = {{80, 0, 0}, 2};
  const Refinement result = test::refined_with(test::scans_of(test::courtyard(), truth), task);
  EXPECT_TRUE(result.search.defies_hint);
  EXPECT_EQ(count_in_map(result), 8);
  EXPECT_LT(worst_in_map_m(result, Pose::Identity(), truth), 0.01);
}

TEST(Localising, DoesNotFollowAHintToAPlaceThatIsOnlyAlike) {
  std::vector<test::Patch> alike = test::courtyard();
  alike[2].corner.x() += 9;
  alike[5].corner.y() += 9;
  const Pose beside = test::pose_at({150, 0, 0}, 0);
  test::Dice dice;
  test::Points points = test::sample(alike, 4000, 0.003, dice);
  for (Eigen::Vector3d& point : points) point = beside * point;
  site::CloudMapBuilder builder;
  builder.add(test::joined(points, test::sample(test::courtyard(), 4000, 0.003, dice)));
  SiteTask task = task_in(std::move(builder).finish());
  const std::vector<Pose> truth = test::stroll(8, 1);
  task.hint = {beside * truth[0].translation(), 0};
  const Refinement result = test::refined_with(test::scans_of(test::courtyard(), truth), task);
  EXPECT_EQ(count_in_map(result), 0);
  EXPECT_LT(minus(result.search.twins.at(0), truth[0]).norm(), 0.05);
}

TEST(Localising, DoesNotTakeACornerForThatOfAnotherBuildingWithTheSamePlan) {
  const auto walk = [](unsigned seed, int first, int end) {
    return test::with_drift({.scene = "corridor", .sensor = "os16", .scans = 600, .seed = seed},
                            Vector6d::Zero(), first, end)
        .scans;
  };
  const SiteMap map = map_made_of(walk(2, 0, 250));
  for (const int first : {150, 375, 450}) {
    EXPECT_EQ(count_in_map(test::refined_with(walk(1, first, first + 150), task_in(map))), 0)
        << first;
  }
}

TEST(Localising, FollowsAnotherSensorIntoADistrictAndExtendsItButRefusesAnother) {
  const test::DriftedScans first = test::with_drift(
      {.scene = "district", .sensor = "os16", .scans = 1000}, Vector6d::Zero(), 0, 150);
  const SiteMap map = map_made_of(first.scans);
  // It comes back to the start some 850 scans later, among other traffic.
  const test::DriftedScans later =
      test::with_drift({.scene = "district", .sensor = "vlp16", .scans = 1000},
                       {0, 0, 3e-5, 0, 0, 0.002}, 720, 1000);
  const auto found_on = [&](int threads, bool extends) {
    return tbb::task_arena(threads).execute(
        [&] { return test::refined_with(later.scans, task_in(map, extends)); });
  };
  const Refinement found = found_on(1, false);
  EXPECT_FALSE(found.scans.front().is_in_map);
  EXPECT_GT(count_in_map(found), 20);
  EXPECT_LT(worst_in_map_m(found, Pose::Identity(), later.truth), 0.2);
  EXPECT_EQ(found_on(2, false).scans.back().T_world_lidar.matrix(),
            found.scans.back().T_world_lidar.matrix());

  const Refinement extended = found_on(2, true);
  EXPECT_LT(worst_in_map_m(extended, Pose::Identity(), later.truth), 0.2);
  const SiteMap whole = extended.map.value_or(SiteMap());
  ASSERT_EQ(whole.recordings(), 2);
  EXPECT_EQ(whole.keyframes.size(), map.keyframes.size() + extended.keyframes);
  EXPECT_EQ(whole.poses.front().matrix(), map.poses.front().matrix());

  const test::DriftedScans elsewhere = test::with_drift(
      {.scene = "district", .sensor = "os16", .scans = 1000, .seed = 2}, Vector6d::Zero(), 0, 150);
  const Refinement refused = test::refined_with(elsewhere.scans, task_in(map, true));
  EXPECT_EQ(count_in_map(refused), 0);
  EXPECT_FALSE(refused.map);
}

}  // namespace
}  // namespace rvoxel::refine
