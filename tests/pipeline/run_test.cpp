#include <csignal>
#include <ctime>
#include <nlohmann/json.hpp>
#include <rvoxel/io/trajectory.hpp>
#include <rvoxel/pipeline/run.hpp>
#include <thread>

#include "support/failure.hpp"
#include "support/refusal.hpp"
#include "support/room.hpp"

namespace rvoxel::pipeline {
namespace {

using test::refusal;
using test::says;

/// Stops the run after some scans, and keeps what it is told.
class Follower : public Observer {
 public:
  explicit Follower(std::size_t stop_after) : stop_after_(stop_after) {}

  void on_message(Severity severity, const std::string& text) override {
    if (severity != Severity::kNote) complaints.push_back(text);
  }
  void on_scan(const ScanResult& /*result*/, const Progress& progress) override {
    EXPECT_EQ(std::this_thread::get_id(), caller_);
    EXPECT_EQ(progress.scans, last.scans + 1);
    last = progress;
  }
  bool should_stop() override { return last.scans == stop_after_; }

  std::vector<std::string> complaints;
  Progress last;

 private:
  std::size_t stop_after_;
  std::thread::id caller_ = std::this_thread::get_id();
};

class Pipeline : public testing::Test {
 protected:
  Pipeline() {
    request.config.run.path = test::write_room(folder, 6);
    request.config.run.ground_truth = folder / "truth.tum";
  }

  test::TempDir folder;
  Request request;
};

TEST_F(Pipeline, MeasuresTheWallsAsThickAsTheSensorsNoiseAndCountsItsOwnCpuTime) {
  request.config.run.path = test::write_room(folder, 20);
  const std::clock_t before = std::clock();
  const auto summary = nlohmann::json::parse(run(request).summary_json);
  const double all_ms = 1000 * static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC;
  EXPECT_GT(summary["map_quality"]["thickness_m"], 0.004);
  EXPECT_LT(summary["map_quality"]["thickness_m"], 0.015);  // Cells in corners are thicker.
  EXPECT_GT(summary["timing"]["cpu_ms"], 0);
  EXPECT_LE(summary["timing"]["cpu_ms"], all_ms / 20);
}

TEST_F(Pipeline, ReturnsItsResultWithoutPrintingWritingOrCatchingSignals) {
  const std::filesystem::path before = std::filesystem::current_path();
  const test::TempDir empty;
  current_path(empty.path());
  const auto handler = std::signal(SIGTERM, SIG_DFL);
  request.config.run.threads = static_cast<int>(std::thread::hardware_concurrency()) + 1;
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  const Result result = run(request);
  EXPECT_EQ(testing::internal::GetCapturedStderr() + testing::internal::GetCapturedStdout(), "");
  EXPECT_EQ(std::signal(SIGTERM, handler), SIG_DFL);
  current_path(before);
  EXPECT_TRUE(is_empty(empty.path()));

  EXPECT_EQ(result.status, RunStatus::kComplete);
  EXPECT_EQ(result.folder, "");
  ASSERT_EQ(result.scans.size(), 6);
  EXPECT_NEAR(result.trajectory.poses.at(5).pose.translation().x(), 5 * test::kRoomStepM, 0.02);
  EXPECT_EQ(nlohmann::json::parse(result.summary_json)["accuracy"]["ate_rmse_m"],
            result.accuracy.ate_m.value().rmse);
}

TEST_F(Pipeline, GivesTheSamePosesASecondTimeAndWritesWhatItReturns) {
  const Result first = run(request);
  request.output.folder = folder / "out";
  const Result second = run(request);
  EXPECT_EQ(second.folder, folder / "out");
  EXPECT_EQ(second.summary_json, test::read_file(folder / "out/summary.json"));
  const Trajectory written = io::read_trajectory(folder / "out/trajectory.tum");
  for (std::size_t i = 0; i < 6; ++i) {
    const Pose& pose = second.trajectory.poses.at(i).pose;
    EXPECT_EQ(pose.matrix(), first.trajectory.poses.at(i).pose.matrix());
    EXPECT_TRUE(pose.isApprox(written.poses.at(i).pose, 1e-6));
  }
}

TEST_F(Pipeline, StopsWhenItsObserverAsks) {
  Follower follower(4);
  const Result result = run(request, follower);
  EXPECT_EQ(result.status, RunStatus::kInterrupted);
  EXPECT_EQ(result.trajectory.poses.size(), 4);
  EXPECT_EQ(follower.last.expected_scans, 6);
  EXPECT_THAT(follower.complaints, testing::Contains("interrupted after 4 scans"));
  EXPECT_EQ(follower.complaints, result.warnings);
}

TEST_F(Pipeline, AdvisesASmallerMapOnlyIfMemoryRunsOutWhileItTracks) {
  struct : Observer {
    void on_scan(const ScanResult& /*scan*/, const Progress& /*progress*/) override {
      throw std::bad_alloc();
    }
  } without_memory;
  const Result result = run(request, without_memory);
  EXPECT_EQ(result.trajectory.poses.size(), 1);
  EXPECT_THAT(result.error, testing::HasSubstr("map.memory_budget_mb"));
  // What all other steps and programs say.
  EXPECT_THAT(describe_failure(result.cause).message, testing::Not(testing::HasSubstr("budget")));
}

TEST_F(Pipeline, ReturnsALateErrorWithThePosesBeforeIt) {
  std::filesystem::resize_file(folder / "room/4.bin", 1001);
  const Result result = run(request);
  EXPECT_EQ(result.status, RunStatus::kFailed);
  EXPECT_EQ(result.trajectory.poses.size(), 4);
  EXPECT_THAT(result.error, says("4.bin"));
  EXPECT_EQ(refusal([&] { std::rethrow_exception(result.cause); }), result.error);
}

TEST_F(Pipeline, RefusesAMemberOutOfRangeBeforeItWritesAnything) {
  request.output.folder = folder / "out";
  const auto refusal_after = [&](const std::function<void(Request&)>& change) {
    Request changed = request;
    change(changed);
    return refusal([&] { run(changed); });
  };
  EXPECT_THAT(refusal_after([](Request& r) { r.config.run.max_scans = -1; }),
              says("run.max_scans"));
  EXPECT_THAT(refusal_after([](Request& r) { r.config.input.rate_hz = 0; }), says("input.rate_hz"));
  EXPECT_THAT(refusal_after([](Request& r) { r.config.eval.align = "best"; }), says("eval.align"));
  EXPECT_THAT(refusal_after([](Request& r) { r.config.odometry.preprocess.max_range_m = 0.1; }),
              says("max_range_m"));
  EXPECT_THAT(refusal_after([](Request& r) { r.output.map_spacing_m = -1; }),
              says("map_spacing_m"));
  EXPECT_FALSE(exists(folder / "out"));
}

TEST_F(Pipeline, ItsPartsCheckTheirOptionsOnTheirOwnToo) {
  request.config.input.rate_hz = 0;
  request.config.eval.rpe_delta = 0;
  EXPECT_THAT(refusal([&] { io::open_source(folder / "room", request.config.input); }),
              says("input.rate_hz"));
  EXPECT_THAT(refusal([&] { eval::evaluate({}, {}, request.config.eval); }),
              says("eval.rpe_delta"));
}

}  // namespace
}  // namespace rvoxel::pipeline
