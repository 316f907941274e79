// From rvoxel_sim through files to rvoxel_run, as a user goes.

#include <gmock/gmock.h>

#include <iterator>
#include <nlohmann/json.hpp>
#include <rvoxel/io/trajectory.hpp>

#include "core/so3.hpp"
#include "support/process.hpp"

namespace rvoxel::test {
namespace {

class SimulatedFiles : public testing::Test {
 protected:
  /// Runs in the test's folder; `words` holds no quotes.
  Outcome call(const std::string& name, const std::string& words) const {
    std::istringstream stream(words);
    std::vector<std::string> arguments{std::istream_iterator<std::string>(stream), {}};
    arguments.insert(arguments.begin(), program(name));
    return run_process(arguments, "cd " + quote_for_shell(folder_.path().string()));
  }

  /// Returns the arguments of the command that rvoxel_sim suggests.
  std::string simulate(const std::string& flags) const {
    const Outcome outcome = call("rvoxel_sim", flags + " --out data");
    EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
    const std::string command = "rvoxel_run ";
    return outcome.out.substr(outcome.out.find(command) + command.size());
  }

  nlohmann::json run(const std::string& arguments, int exit_code = 0) const {
    const Outcome outcome = call("rvoxel_run", arguments + " --out run --overwrite");
    EXPECT_EQ(outcome.exit_code, exit_code) << outcome.err;
    return nlohmann::json::parse(read_file(folder_ / "run/summary.json"));
  }

  /// Compares the last poses of two files without aligning them, so a wrong frame cannot hide.
  void expect_same_end(const std::string& estimate, const std::string& truth,
                       double bound_m) const {
    const Pose error = io::read_trajectory(folder_ / truth).poses.back().pose.inverse() *
                       io::read_trajectory(folder_ / estimate).poses.back().pose;
    EXPECT_LT(error.translation().norm(), bound_m) << estimate;
    EXPECT_LT(so3::log(error.linear()).norm(), 0.3 * kRadPerDeg) << estimate;
  }

  void expect_accurate(const std::string& arguments, int scans, double ate_bound_m) const {
    const nlohmann::json summary = run(arguments);
    EXPECT_EQ(summary["scans"], scans);
    EXPECT_EQ(summary["accuracy"]["pairs"], scans);
    EXPECT_EQ(summary["tracking"]["lost"], 0);
    EXPECT_LT(summary["accuracy"]["ate_rmse_m"].get<double>(), ate_bound_m);
    expect_same_end("run/trajectory.tum", "data/ground_truth.tum", 5 * ate_bound_m);
  }

 private:
  TempDir folder_;
};

TEST_F(SimulatedFiles, EveryMethodFollowsAKittiDriveInBothFrames) {
  const std::string arguments = simulate("--sensor hdl64 --format kitti --scans 30 --moving-start");
  for (const char* method :
       {"default", "paper", "paper-no-check", "voxelmap", "paper-strict", "voxelmap-strict"}) {
    SCOPED_TRACE(method);
    expect_accurate(arguments + " --method " + method, 30, 0.02);
    expect_same_end("run/trajectory.kitti", "data/poses/00.txt", 0.1);
  }
}

TEST_F(SimulatedFiles, ABagIsFollowedWithAnImuThatIsTurnedAndAMetreAway) {
  expect_accurate(simulate("--scene campus --sensor hdl64 --format bag --scans 50 --swing 100"), 50,
                  0.01);
}

TEST_F(SimulatedFiles, ABagIsScoredAgainstItsOwnTopicAndFollowedWithoutItsImu) {
  simulate("--sensor vlp32 --format bag --scans 40");
  expect_accurate("data/data.bag --no-imu", 40, 0.03);
}

TEST_F(SimulatedFiles, ALivoxCsvIsFollowedAndPairsAtAnyFrameRate) {
  const std::string arguments =
      simulate("--scene campus --sensor avia --format livox-csv --scans 50");
  expect_accurate(arguments, 50, 0.01);
  EXPECT_EQ(run(arguments + " --rate 8")["accuracy"]["pairs"], 40);
}

TEST_F(SimulatedFiles, ARunThatEndsInDustFails) {
  const nlohmann::json summary =
      run(simulate("--sensor os16 --format bag --scans 18 --dust-from 10"), 1);
  EXPECT_EQ(summary["status"], "failed");
  EXPECT_EQ(summary["tracking"]["lost"], 8);
}

TEST_F(SimulatedFiles, BadUsageOfTheSimulatorNamesTheCause) {
  for (const auto& [flags, cause] :
       {std::pair{"--scene moon", "town, district, campus or corridor"},
        {"--scans 0", "--scans"},
        {"--scans many", "--scans"},
        {"--scans 5 --hole-at 9", "--hole-at"}}) {
    const Outcome outcome = call("rvoxel_sim", std::string(flags) + " --out data");
    EXPECT_EQ(outcome.exit_code, 2) << flags;
    EXPECT_THAT(outcome.err, testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace rvoxel::test
