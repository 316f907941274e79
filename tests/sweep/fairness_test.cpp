#include <fmt/format.h>

#include <random>
#include <rvoxel/io/trajectory.hpp>

#include "io/kitti/calibration.hpp"
#include "io/trajectory/writer.hpp"
#include "sweep/external/scan_matching.hpp"
#include "sweep_fixture.hpp"

namespace rvoxel::test {
namespace {

constexpr int kScans = 14;

enum class Format { kTum, kCsv, kRows };

/// The scans that are scored, and how another system's file holds the same poses.
struct Case {
  int first_scan = 0;
  int max_scans = 0;
  Format format = Format::kTum;
  bool other_frame = false;  ///< The camera's for KITTI, and the IMU's for a bag.
  bool padded = false;       ///< With far-off poses for all the other scans.
};

std::string text_of(const std::vector<StampedPose>& poses, Format format) {
  std::string text = format == Format::kCsv ? "time,x,y,z,qx,qy,qz,qw\n" : "";
  for (const StampedPose& stamped : poses) {
    text += format == Format::kRows ? io::kitti_row(stamped.pose) : io::tum_row(stamped);
  }
  if (format == Format::kCsv) std::ranges::replace(text, ' ', ',');
  return text;
}

class Fairness : public testing::TestWithParam<bool> {
 protected:
  using Arguments = std::vector<std::string>;

  void SetUp() override {
    succeed({program("rvoxel_sim"), "--sensor=os16", fmt::format("--scans={}", kScans),
             "--moving-start", is_kitti_ ? "--format=kitti" : "--format=bag", "--out", data_});
    if (is_kitti_) {
      other_from_lidar_ = io::read_kitti_calibration(data_ / "sequences/00/calib.txt");
      for (int i = 0; i < kScans; ++i) all_stamps_.push_back(i * TimeNs{100'000'000});
      return;
    }
    const auto rows = nlohmann::json::parse(read_file(data_ / "config.json"))["imu"]["T_imu_lidar"];
    for (int i = 0; i < 12; ++i) other_from_lidar_(i / 4, i % 4) = rows[i / 4][i % 4];
    for (const StampedPose& pose : io::read_trajectory(data_ / "ground_truth.tum").poses) {
      all_stamps_.push_back(pose.time_ns);
    }
  }

  static std::string succeed(const Arguments& arguments) {
    const Outcome outcome = run_process(arguments);
    EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
    return outcome.out;
  }

  std::string other_frame() const { return is_kitti_ ? "camera" : "imu"; }

  /// Writes the run's poses as another system would. Rows need stamps to be scored against a bag's
  /// truth by `rvoxel_eval`, so the padded and the plain file are both returned.
  std::pair<std::string, std::string> write_theirs(const Case& c) const {
    std::vector<StampedPose> poses = io::read_trajectory(run_ / "trajectory.tum").poses;
    for (StampedPose& stamped : poses) {
      if (c.other_frame)
        stamped.pose = other_from_lidar_ * stamped.pose * other_from_lidar_.inverse();
    }
    std::vector<StampedPose> padded;
    for (int scan = 0; scan < kScans; ++scan) {
      const int row = scan - c.first_scan;
      if (row >= 0 && row < std::ssize(poses)) {
        padded.push_back(poses[row]);
      } else if (c.padded) {
        padded.push_back({all_stamps_[scan], Pose(Eigen::Translation3d(50, 60, 70))});
      }
    }
    return {scratch_.write("theirs.txt", text_of(padded, c.format)),
            scratch_.write("plain.txt", text_of(poses, is_kitti_ ? c.format : Format::kTum))};
  }

  Arguments command(const char* name, const Case& c, const Arguments& more) const {
    Arguments all = {program(name), "--threads=1",
                     fmt::format("--set=run.max_scans={}", c.max_scans),
                     fmt::format("--set=input.first_scan={}", c.first_scan)};
    const Arguments input = is_kitti_
                                ? Arguments{"--dataset=kitti", "--seq=00", "--data", data_}
                                : Arguments{"--config", data_ / "config.json", kLeverArm,
                                            "--set=run.path=" + (data_ / "data.bag").string()};
    for (const Arguments* part : {&input, &more}) all.insert(all.end(), part->begin(), part->end());
    return all;
  }

  nlohmann::json by_eval(const std::string& file, const Case& c, const Arguments& more) const {
    Arguments all = {program("rvoxel_eval"), file, "--json"};
    const Arguments truth = is_kitti_ ? Arguments{"--gt", data_ / "poses/00.txt", "--calib",
                                                  data_ / "sequences/00/calib.txt",
                                                  fmt::format("--first-row={}", c.first_scan)}
                                      : Arguments{"--gt", data_ / "ground_truth.tum", "--config",
                                                  data_ / "config.json", kLeverArm};
    for (const Arguments* part : {&truth, &more}) all.insert(all.end(), part->begin(), part->end());
    return nlohmann::json::parse(succeed(all));
  }

  static nlohmann::json accuracy_in(const std::filesystem::path& run) {
    return nlohmann::json::parse(read_file(run / "summary.json"))["accuracy"];
  }

  void expect_the_runs_figures(const nlohmann::json& figures, const std::string& road) const {
    const nlohmann::json own = accuracy_in(run_);
    for (const char* key : {"pairs", "path_length_m", "ate_rmse_m", "ate_max_m", "rpe_rmse_m",
                            "rpe_rmse_deg", "ate_paper_protocol_m", "end_to_end_m"}) {
      EXPECT_NEAR(figures.at(key), own.at(key), 1e-6) << road << ": " << key;
    }
  }

  void check(const Case& c) const {
    remove_all(run_);
    succeed(command("rvoxel_run", c, {"--out", run_}));
    const auto [theirs, plain] = write_theirs(c);
    const std::string frame = c.other_frame ? other_frame() : "lidar";
    const std::string own = run_ / (is_kitti_ ? "trajectory.kitti" : "trajectory.tum");
    expect_the_runs_figures(by_eval(plain, c, {"--frame", frame}), "eval");
    expect_the_runs_figures(by_eval(own, c, {}), "eval of the run's own file");

    const std::filesystem::path out = scratch_ / "sweep";
    succeed(command("rvoxel_sweep", c,
                    {"--out", out, "--trajectories=imported=" + theirs, "--frame=imported=" + frame,
                     "--external=external=cp " + theirs + " {output}", "--frame=external=" + frame,
                     "--trajectories=own=" + own}));
    for (const char* road : {"imported", "external", "own"}) {
      const std::string id = fmt::format("{}_{}", is_kitti_ ? "00" : "data", road);
      expect_the_runs_figures(accuracy_in(out / "runs" / id), road);
    }
  }

  static constexpr const char* kLeverArm = "--set=eval.lever_arm_m=0.1,0.2,0.3";
  const bool is_kitti_ = GetParam();
  TempDir scratch_;
  std::filesystem::path data_ = scratch_ / "recording";
  std::filesystem::path run_ = scratch_ / "run";
  Pose other_from_lidar_ = Pose::Identity();
  std::vector<TimeNs> all_stamps_;
};

TEST_P(Fairness, TheSamePosesGetTheSameFiguresByEveryRoad) {
  std::mt19937 random(is_kitti_ ? 1 : 2);
  for (int i = 0; i < 12; ++i) {
    Case c{.format = static_cast<Format>(i % 3), .other_frame = i / 3 % 2 == 1, .padded = i >= 6};
    c.first_scan = static_cast<int>(random() % 4);
    if (random() % 2 == 0) c.max_scans = 4 + static_cast<int>(random() % 4);
    SCOPED_TRACE(fmt::format("case {}: {} scans from {}", i, c.max_scans, c.first_scan));
    check(c);
  }
}

INSTANTIATE_TEST_SUITE_P(, Fairness, testing::Bool(),
                         [](const auto& kind) { return kind.param ? "OnKitti" : "OnABag"; });

/// Scans 10 to 19 of a KITTI sequence of 30, which are 0.104 s apart.
sweep::ScanTimeline kitti_timeline() {
  sweep::ScanTimeline timeline;
  for (TimeNs scan = 0; scan < 30; ++scan) timeline.sequence_stamps.push_back(scan * 104'000'000);
  timeline.stamps.assign(timeline.sequence_stamps.begin() + 10,
                         timeline.sequence_stamps.begin() + 20);
  timeline.first_scan = 10;
  timeline.all_scans = 30;
  timeline.truth.T_camera_lidar = Pose::Identity();
  return timeline;
}

/// Each pose's x is the number of its scan.
Trajectory poses_of_scans(TimeNs first, TimeNs end, TimeNs interval_ns) {
  Trajectory poses;
  for (TimeNs scan = first; scan < end; ++scan) {
    poses.poses.push_back(
        {scan * interval_ns, Pose(Eigen::Translation3d(static_cast<double>(scan), 0, 0))});
  }
  return poses;
}

TEST(ScanMatching, KeepsValidStampsAndReplacesMadeUpOnes) {
  for (Trajectory estimate :
       {poses_of_scans(2, 30, 104'000'000), poses_of_scans(12, 29, 104'000'000),
        poses_of_scans(0, 30, 100'000'000), poses_of_scans(10, 20, 1),
        poses_of_scans(0, 30, 1'000'000'000)}) {
    EXPECT_THAT(sweep::match_to_scans(estimate, kitti_timeline()), testing::IsEmpty());
    EXPECT_EQ(estimate.poses.back().pose.translation().x(), 19);
    for (const auto& [time_ns, pose] : estimate.poses) {
      EXPECT_EQ(time_ns, std::llround(pose.translation().x()) * 104'000'000);
    }
  }
}

TEST(ScanMatching, WarnsWhereTheNumberOfRowsLeavesTheirStartOpen) {
  sweep::ScanTimeline timeline = kitti_timeline();
  Trajectory rows = poses_of_scans(0, 23, 1);
  rows.has_times = false;
  EXPECT_THAT(sweep::match_to_scans(rows, timeline), testing::ElementsAre(says("23 poses")));
  EXPECT_EQ(rows.poses.front().pose.translation().x(), 10);
}

TEST(ScanMatching, DoesNotLetAHighRateHideThatASystemGaveUp) {
  EXPECT_EQ(sweep::scans_with_pose(poses_of_scans(100, 140, 10'400'000), kitti_timeline()), 6);
}

}  // namespace
}  // namespace rvoxel::test
