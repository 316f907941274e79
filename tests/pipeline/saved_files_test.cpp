#include <nlohmann/json.hpp>
#include <rvoxel/io/trajectory.hpp>
#include <rvoxel/pipeline/run.hpp>

#include "core/so3.hpp"
#include "core/time.hpp"
#include "pipeline/dense_trajectory.hpp"
#include "support/refusal.hpp"
#include "support/room.hpp"

namespace rvoxel::pipeline {
namespace {

/// Asks to stop once it has been asked so often after the given number of scans.
class LateStopper : public Observer {
 public:
  LateStopper(std::size_t scans, int questions) : scans_(scans), questions_(questions) {}

  void on_scan(const ScanResult& /*result*/, const Progress& /*progress*/) override { --scans_; }
  bool should_stop() override { return scans_ == 0 && questions_-- <= 0; }

 private:
  std::size_t scans_;
  int questions_;
};

class SavedFiles : public testing::Test {
 protected:
  SavedFiles() { request.config.run.path = test::write_room(folder, 6); }

  test::TempDir folder;
  test::TempDir saved;
  Request request;
};

TEST_F(SavedFiles, SavedScansAreARecordingWithTheFinalPoses) {
  request.config.refine.enabled = true;
  request.output.scans_folder = saved / "scans";
  const Result first = run(request);
  const Trajectory poses = io::read_trajectory(saved / "scans/poses.tum");
  Request again;
  again.config.run.path = saved / "scans";
  const Result second = run(again);
  ASSERT_EQ(second.trajectory.poses.size(), 6);
  for (std::size_t i = 0; i < 6; ++i) {
    const StampedPose& own = first.trajectory.poses.at(i);
    EXPECT_TRUE(poses.poses.at(i).pose.isApprox(own.pose, 1e-6));
    EXPECT_EQ(second.trajectory.poses[i].time_ns, own.time_ns);
    EXPECT_NEAR(second.trajectory.poses[i].pose(0, 3), own.pose(0, 3), 0.02);
  }
}

TEST_F(SavedFiles, SavedScansReplaceOnlyTheirOwnKindAndOnlyIfAsked) {
  request.output.scans_folder = saved.path();
  run(request);
  request.config.run.max_scans = 2;
  EXPECT_THAT(test::refusal([&] { run(request); }), test::says("saved scans", "--overwrite"));
  request.output.overwrite = true;
  run(request);
  EXPECT_TRUE(exists(saved / "000001.pcd") && !exists(saved / "000002.pcd"));
  saved.write("000007.pcd", "mine");
  EXPECT_THAT(test::refusal([&] { run(request); }), test::says("other files"));
  request.output.scans_folder = request.config.run.path;
  EXPECT_THAT(test::refusal([&] { run(request); }), test::says("the recording", "--save-scans"));
}

TEST_F(SavedFiles, WhatCannotBeSavedIsRefusedBeforeTheFirstScan) {
  const auto refusal_with = [&](const std::function<void(OutputOptions&)>& change) {
    Request changed = request;
    change(changed.output);
    return test::refusal([&] { run(changed); });
  };
  EXPECT_THAT(refusal_with([](auto& out) { out.clean_map = true; }), test::says("--save-map"));
  EXPECT_THAT(refusal_with([&](auto& out) { out.dense_trajectory_file = saved / "a.tum"; }),
              test::says("needs an IMU"));
  EXPECT_THAT(refusal_with([&](auto& out) { out.map_file = out.planes_file = saved / "a.ply"; }),
              test::says("give two files"));
  EXPECT_TRUE(is_empty(saved.path()));
}

TEST_F(SavedFiles, AStopBeforeTheFirstScanOrWhileSavingLeavesNoFile) {
  request.output.more_map_files = {saved / "map.pcd", saved / "map.las"};
  request.output.scans_folder = saved / "scans";
  request.output.clean_map = true;
  // Each scan is saved, judged and added to the clouds, with a question before each step.
  for (const auto& [scans, questions] : {std::pair{0, 0}, {6, 3}, {6, 9}, {6, 15}}) {
    LateStopper observer(scans, questions);
    const Result result = run(request, observer);
    EXPECT_EQ(result.status, RunStatus::kInterrupted) << questions;
    EXPECT_EQ(result.trajectory.poses.size(), scans);
    EXPECT_TRUE(is_empty(saved.path())) << questions;
  }
}

TEST(DensePoses, FollowAShakeBetweenTheScansDespiteTheImusBiases) {
  const Pose T_imu_lidar = Eigen::Translation3d(0.3, -0.2, 0.1) * Pose(so3::exp({0.5, 1, -2}));
  const Eigen::Vector3d axis = Eigen::Vector3d(1, 2, 3).normalized();
  const Eigen::Vector3d shake_m(0.01, -0.02, 0.015);
  constexpr double kShakeRadS = 40;
  const auto T_world_imu = [&](double t_s) {
    return Eigen::Translation3d(Eigen::Vector3d(5 * t_s, t_s * t_s, 0) +
                                std::sin(kShakeRadS * t_s) * shake_m) *
           Pose(so3::exp(0.1 * std::sin(kShakeRadS * t_s) * axis));
  };
  std::vector<ImuSample> samples;
  std::vector<StampedPose> scans;
  for (TimeNs time_ns = 0; time_ns <= kNsPerSecond; time_ns += 2'500'000) {
    const double t_s = to_seconds(time_ns);
    const Eigen::Vector3d force_m_s2 =
        Eigen::Vector3d(0, 2, 9.81) -
        kShakeRadS * kShakeRadS * std::sin(kShakeRadS * t_s) * shake_m;
    samples.push_back(
        {time_ns,
         0.1 * kShakeRadS * std::cos(kShakeRadS * t_s) * axis + Eigen::Vector3d(0.02, 0, 0),
         T_world_imu(t_s).linear().transpose() * force_m_s2 + Eigen::Vector3d(0, 0.2, 0)});
    if (time_ns % 100'000'000 != 0 || time_ns == kNsPerSecond) continue;
    scans.push_back({time_ns + 1'000'000, T_world_imu(t_s + 0.001) * T_imu_lidar});
  }
  const std::vector<StampedPose> poses = poses_at_samples(scans, samples, T_imu_lidar);
  ASSERT_EQ(poses.size(), 360);
  for (const auto& [time_ns, pose] : poses) {
    const Pose error = pose.inverse() * T_world_imu(to_seconds(time_ns)) * T_imu_lidar;
    EXPECT_LT(error.translation().norm(), 0.001) << time_ns;
    EXPECT_LT(so3::log(error.linear()).norm(), 0.001) << time_ns;
  }
}

}  // namespace
}  // namespace rvoxel::pipeline
