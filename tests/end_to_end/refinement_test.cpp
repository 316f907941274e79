#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <fstream>
#include <rvoxel/pipeline/run.hpp>
#include <sstream>

#include "refine/refine.hpp"
#include "refine/scans.hpp"
#include "sim/simulator.hpp"
#include "support/files.hpp"

namespace rvoxel::test {
namespace {

struct DriftedScans {
  std::vector<Pose> truth;
  std::vector<Pose> odometry;
  std::vector<refine::KeptScan> scans;
};

/// Every fifth scan of a simulation, as an odometry with this error in each metre would place it.
DriftedScans with_drift(sim::SimulationOptions options, const Vector6d& error_per_m) {
  options.like_kitti = true;
  sim::Simulator simulator(options);
  DriftedScans run;
  preprocess::Downsampler downsampler;
  io::Frame frame;
  for (int scan = 0; scan < options.scans; scan += 5) {
    const StampedPose now = simulator.true_pose(scan);
    ScanResult result;
    result.time_ns = now.time_ns;
    result.voxel_size_m = options.scene == "corridor" ? 1.5 : 3;
    simulator.render(scan, frame);
    std::erase_if(frame.scan.points, [](const Point& point) { return point.x == 0; });
    run.scans.push_back(refine::keep_scan(result, frame.scan.points, downsampler));
    const Pose step = scan == 0 ? now.pose : run.truth.back().inverse() * now.pose;
    const Pose before = scan == 0 ? Pose::Identity() : run.odometry.back();
    run.odometry.push_back(before * plus(step, step.translation().norm() * error_per_m));
    run.scans.back().odometry.T_world_lidar = run.odometry.back();
    run.truth.push_back(now.pose);
  }
  return run;
}

void expect_true(const refine::Closure& closure, const std::vector<Pose>& truth) {
  const Pose wanted = truth.at(closure.earlier).inverse() * truth.at(closure.later);
  EXPECT_TRUE((refine::Slack{0.02, 0.3}.admits(closure.T_earlier_later, wanted)))
      << closure.earlier << " and " << closure.later;
}

TEST(Refinement, ClosesADistrictInBothDirectionsAfterTenMetresOfDriftOnAnyNumberOfThreads) {
  const DriftedScans run =
      with_drift({.scene = "district", .sensor = "os16", .scans = 1900}, {0, 0, 7e-5, 0, 0, 0.003});
  const auto refined_on = [&](int threads) {
    std::vector<refine::KeptScan> scans = run.scans;
    return tbb::task_arena(threads).execute([&] { return refine::refine(scans, {}, never_stop); });
  };
  const refine::Refinement result = refined_on(1);
  double largest_correction_m = 0;
  int opposite = 0;
  for (const refine::Closure& closure : result.closures) {
    expect_true(closure, run.truth);
    const Vector6d correction =
        minus(run.odometry[closure.earlier] * closure.T_earlier_later, run.odometry[closure.later]);
    largest_correction_m = std::max(largest_correction_m, correction.tail<3>().norm());
    opposite += static_cast<int>(closure.T_earlier_later(0, 0) < -0.9);
  }
  EXPECT_GT(largest_correction_m, 10);
  EXPECT_GT(opposite, 0);
  EXPECT_LT(worst_error_m(result.poses, run.truth), worst_error_m(run.odometry, run.truth) / 4);

  const refine::Refinement again = refined_on(2);
  for (std::size_t i = 0; i < result.poses.size(); ++i) {
    ASSERT_EQ(again.poses[i].matrix(), result.poses[i].matrix()) << i;
  }
}

TEST(Refinement, TakesNoCorridorForAnotherEvenAfterARestart) {
  DriftedScans run =
      with_drift({.scene = "corridor", .sensor = "os16", .scans = 900}, Vector6d::Zero());
  for (std::size_t i = 90; i < run.scans.size(); ++i) run.scans[i].odometry.map_number = 1;
  const refine::Refinement result = refine::refine(run.scans, {}, never_stop);
  for (const refine::Closure& closure : result.closures) expect_true(closure, run.truth);
  EXPECT_LT(worst_error_m(result.poses, run.truth), 0.3);
}

TEST(Refinement, TheRealWalkMeetsItselfAtItsRevisits) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::filesystem::path set = real_data() / "long/mid360";
  pipeline::Request request;
  request.config.run.path = set / "scans";
  request.config.refine.enabled = true;
  const std::vector<StampedPose> poses = pipeline::run(request).trajectory.poses;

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
