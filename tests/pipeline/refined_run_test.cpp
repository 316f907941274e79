#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <rvoxel/io/trajectory.hpp>
#include <rvoxel/pipeline/run.hpp>

#include "support/refusal.hpp"
#include "support/room.hpp"

namespace rvoxel::pipeline {
namespace {

/// Does something at the moment when the refinement begins, and may stop it.
class AtRefinement : public Observer {
 public:
  explicit AtRefinement(std::function<bool()> act) : act_(std::move(act)) {}

  void on_message(Severity /*severity*/, const std::string& text) override {
    if (text.starts_with("closing loops")) stops_ = act_();
  }
  bool should_stop() override { return stops_; }

 private:
  std::function<bool()> act_;
  bool stops_ = false;
};

class RefinedRun : public testing::Test {
 protected:
  RefinedRun() {
    request.config.run.path = test::write_room(folder, 3);
    request.config.run.ground_truth = folder / "truth.tum";
    request.output.folder = folder / "plain";
    plain = run(request);
    request.config.refine.enabled = true;
    request.output.folder = folder / "out";
    request.output.map_file = folder / "map.pcd";
  }

  std::string text(const char* name) const { return test::read_file(folder / name); }

  void expect_the_odometrys_result(const Result& result) const {
    EXPECT_EQ(text("out/trajectory.tum"), text("plain/trajectory.tum"));
    EXPECT_EQ(text("out/trajectory.kitti"), text("plain/trajectory.kitti"));
    const auto summary = nlohmann::json::parse(text("out/summary.json"));
    EXPECT_EQ(summary["refinement"], nullptr);
    EXPECT_EQ(summary["accuracy"], nlohmann::json::parse(plain.summary_json)["accuracy"]);
    EXPECT_EQ(result.trajectory.poses.size(), 3);
    EXPECT_GT(text("map.pcd").size(), 200'000);
  }

  test::TempDir folder;
  Request request;
  Result plain;
};

TEST_F(RefinedRun, WritesBothResultsAndALaterPlainRunRemovesItsFiles) {
  const Result result = run(request);
  ASSERT_EQ(result.status, RunStatus::kComplete) << result.error;
  EXPECT_EQ(text("out/odometry.tum"), text("plain/trajectory.tum"));
  EXPECT_NE(text("out/trajectory.kitti"), text("plain/trajectory.kitti"));
  EXPECT_TRUE(io::read_trajectory(folder / "out/trajectory.tum")
                  .poses.at(2)
                  .pose.isApprox(result.trajectory.poses.at(2).pose, 1e-6));
  EXPECT_LT(result.accuracy.ate_m.value().rmse, 0.002);
  EXPECT_TRUE(text("out/loops.csv").starts_with("earlier_scan,later_scan,"));
  const auto summary = nlohmann::json::parse(result.summary_json);
  EXPECT_EQ(summary["odometry_accuracy"], nlohmann::json::parse(plain.summary_json)["accuracy"]);
  EXPECT_EQ(summary["refinement"]["closures"], 0);
  EXPECT_THAT(text("out/scans.csv"), testing::HasSubstr(",search_ms,final_tracking,"));
  EXPECT_THAT(text("out/scans.csv"), testing::HasSubstr(",good,,0,0,0,0,0,0,0\n"));

  request.config.refine.enabled = false;
  request.output.overwrite = true;
  run(request);
  EXPECT_FALSE(exists(folder / "out/odometry.tum") || exists(folder / "out/loops.csv"));
}

TEST_F(RefinedRun, ALostEndingFailsTheRunButTheRestIsRefined) {
  std::mt19937 random(1);
  std::normal_distribution<float> metres(0, 15);
  for (int i = 3; i < 9; ++i) {
    std::vector<Point> dust(2000);
    for (Point& point : dust) point = {metres(random), metres(random), metres(random)};
    folder.write("room/" + std::to_string(i) + ".bin",
                 {reinterpret_cast<const char*>(dust.data()), dust.size() * sizeof(Point)});
  }
  request.config.run.ground_truth.clear();
  const Result result = run(request);
  EXPECT_EQ(result.status, RunStatus::kFailed);
  EXPECT_THAT(result.error, testing::StartsWith("tracking was lost at scan 3"));
  EXPECT_EQ(nlohmann::json::parse(result.summary_json)["refinement"]["lost_scans"], 6);
  EXPECT_NEAR(result.trajectory.poses.at(2).pose(0, 3), 2 * test::kRoomStepM, 0.002);
}

TEST_F(RefinedRun, AnInterruptLeavesTheOdometrysResult) {
  AtRefinement observer([] { return true; });
  const Result result = run(request, observer);
  EXPECT_EQ(result.status, RunStatus::kInterrupted);
  expect_the_odometrys_result(result);
}

TEST_F(RefinedRun, ALackOfMemoryLeavesTheOdometrysResultAndDoesNotBlameTheMapsBudget) {
  AtRefinement observer([]() -> bool { throw std::bad_alloc(); });
  const Result result = run(request, observer);
  EXPECT_EQ(result.status, RunStatus::kFailed);
  EXPECT_THAT(result.error, testing::StartsWith("out of memory while refining"));
  EXPECT_THAT(result.error, testing::Not(testing::HasSubstr("memory_budget")));
  expect_the_odometrys_result(result);
}

TEST_F(RefinedRun, AFailureToWriteLeavesTheOdometrysResult) {
  AtRefinement observer([&] { return !create_directories(folder / "out/loops.csv/in the way"); });
  const Result result = run(request, observer);
  EXPECT_EQ(result.status, RunStatus::kFailed);
  expect_the_odometrys_result(result);
}

TEST_F(RefinedRun, AUsersOwnOdometryFileIsNeitherReplacedNorRemoved) {
  folder.write("out/odometry.tum", "mine");
  EXPECT_THAT(test::refusal([&] { run(request); }), test::says("odometry.tum", "--overwrite"));
  request.config.refine.enabled = false;
  run(request);
  request.output.overwrite = true;
  run(request);
  EXPECT_EQ(text("out/odometry.tum"), "mine");
}

}  // namespace
}  // namespace rvoxel::pipeline
