#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <rvoxel/pipeline/run.hpp>
#include <sstream>

#include "odometry/keyframes.hpp"
#include "refine/drifted_scans.hpp"
#include "refine/refining.hpp"
#include "support/files.hpp"

namespace rvoxel::test {
namespace {

void expect_true(const refine::Closure& closure, const std::vector<Pose>& truth) {
  const Pose wanted = truth.at(closure.earlier).inverse() * truth.at(closure.later);
  const Vector6d error = minus(closure.T_earlier_later.pose, wanted);
  EXPECT_TRUE(error.head<3>().norm() <= 0.02 && error.tail<3>().norm() <= 0.3)
      << closure.earlier << " and " << closure.later;
}

TEST(Refinement, ClosesADistrictInBothDirectionsAfterTenMetresOfDriftOnAnyNumberOfThreads) {
  const DriftedScans run =
      with_drift({.scene = "district", .sensor = "os16", .scans = 1900}, {0, 0, 7e-5, 0, 0, 0.003});
  const auto refined_on = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return refined(run.scans); });
  };
  const refine::Refinement result = refined_on(1);
  double largest_correction_m = 0;
  int opposite = 0;
  for (const refine::Closure& closure : result.closures.accepted) {
    expect_true(closure, run.truth);
    const Vector6d correction = minus(run.odometry[closure.earlier] * closure.T_earlier_later.pose,
                                      run.odometry[closure.later]);
    largest_correction_m = std::max(largest_correction_m, correction.tail<3>().norm());
    opposite += static_cast<int>(closure.T_earlier_later.pose(0, 0) < -0.9);
  }
  EXPECT_GT(largest_correction_m, 10);
  EXPECT_GT(opposite, 0);
  EXPECT_LT(worst_error_m(poses_of(result), run.truth), worst_error_m(run.odometry, run.truth) / 4);

  const refine::Refinement again = refined_on(2);
  for (std::size_t i = 0; i < result.scans.size(); ++i) {
    ASSERT_EQ(again.scans[i].T_world_lidar.matrix(), result.scans[i].T_world_lidar.matrix()) << i;
  }
}

TEST(Refinement, TakesNoCorridorForAnotherEvenAfterARestart) {
  DriftedScans run =
      with_drift({.scene = "corridor", .sensor = "os16", .scans = 900}, Vector6d::Zero());
  for (std::size_t i = 90; i < run.scans.size(); ++i) run.scans[i].odometry.map_number = 1;
  const refine::Refinement result = refined(run.scans);
  for (const refine::Closure& closure : result.closures.accepted) expect_true(closure, run.truth);
  EXPECT_LT(worst_error_m(poses_of(result), run.truth), 0.3);
}

TEST(Refinement, MendsASilentSlipOfThirtyMetresAndTwentyDegreesInARealLoop) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::unique_ptr<io::Source> source = io::open_source(real_data() / "long/car16/scans");
  Odometry odometry;
  std::vector<Keyframe> scans;
  for (io::Frame frame; source->next(frame);) {
    scans.push_back(KeyframeSource::keyframe_of(odometry, odometry.process(frame.scan)));
  }
  const std::vector<Pose> unslipped = poses_of(refined(scans));
  for (const int steps : {1, 20}) {
    std::vector<Keyframe> slipped = scans;
    for (int i = 0; i < steps; ++i)
      slip(slipped, 60 + i, Vector6d(0, 0, 20 * kRadPerDeg, 24, 18, 0) / steps);
    const refine::Refinement result = refined(slipped);
    const std::vector<Pose> poses = poses_of(result);
    EXPECT_FALSE(result.closures.accepted.empty());
    // Without any alignment, over 618 m.
    EXPECT_LT(worst_error_m(poses, unslipped), 0.5) << steps;
    const Eigen::Vector3d revisit_m(-0.1844, -0.0469, -0.0642);
    EXPECT_LT((poses.front().inverse() * poses.back().translation() - revisit_m).norm(), 0.1)
        << steps;
  }
}

TEST(Refinement, TheRealWalkMeetsItselfAtItsRevisits) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::filesystem::path set = real_data() / "long/mid360";
  pipeline::Request request;
  request.config.run.path = set / "scans";
  request.config.refine.enabled = true;
  const pipeline::Result result = pipeline::run(request);
  const std::vector<StampedPose>& poses = result.trajectory.poses;
  EXPECT_TRUE(nlohmann::json::parse(result.summary_json)["map_quality"]["thickness_m"].is_number());

  std::ifstream revisits(set / "revisits.txt");
  int count = 0;
  double squares_m2 = 0;
  for (std::string line; std::getline(revisits, line);) {
    std::size_t i = 0;
    std::size_t j = 0;
    Eigen::Vector3d wanted_m;
    if (!(std::istringstream(line) >> i >> j >> wanted_m.x() >> wanted_m.y() >> wanted_m.z()))
      continue;
    squares_m2 +=
        (poses.at(i).pose.inverse() * poses.at(j).pose.translation() - wanted_m).squaredNorm();
    ++count;
  }
  ASSERT_GT(count, 30);
  EXPECT_LT(std::sqrt(squares_m2 / count), 0.08);  // The odometry alone has 0.15 m or more.
}

}  // namespace
}  // namespace rvoxel::test
