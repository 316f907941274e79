#include <rvoxel/io/trajectory.hpp>

#include "cli/program_fixture.hpp"

namespace rvoxel::test {
namespace {

/// Adds `old/`: a whole run folder in format 1, as the first release wrote it.
class StoredRun : public RunProgram {
 protected:
  StoredRun() {
    copy(RVOXEL_SOURCE_DIR "/tests/sweep/format_1/sweep/runs/00_paper_seed7", folder / "old",
         std::filesystem::copy_options::recursive);
  }

  std::string header(const std::string& name) const {
    return text(name).substr(0, text(name).find('\n'));
  }
};

TEST_F(StoredRun, ItsConfigurationOpensWithEveryValue) {
  const Outcome outcome = run({"--config", "old/config.json", "--print-config"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const nlohmann::json now = nlohmann::json::parse(outcome.out);
  nlohmann::json stored = nlohmann::json::parse(text("old/config.json"));
  stored.erase("format_version");
  for (const auto& [section, settings] : stored.items()) {
    for (const auto& [name, value] : settings.items())
      EXPECT_EQ(now.at(section).at(name), value) << name;
  }
}

TEST_F(StoredRun, ItsPairsGiveTheFiguresOfItsSummary) {
  const Outcome outcome = run_process({program("rvoxel_eval"), folder / "old/eval/estimate.tum",
                                       "--gt", folder / "old/eval/reference.tum", "--json"});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  const nlohmann::json now = nlohmann::json::parse(outcome.out);
  for (const char* key : {"pairs", "ate_rmse_m", "ate_max_m", "rpe_rmse_m", "path_length_m"}) {
    EXPECT_NEAR(now.at(key).get<double>(), summary("old")["accuracy"][key].get<double>(), 1e-6)
        << key;
  }
}

TEST_F(StoredRun, BothItsTrajectoriesOpen) {
  const Trajectory lidar = io::read_trajectory(folder / "old/trajectory.tum");
  const Trajectory camera = io::read_trajectory(folder / "old/trajectory.kitti");
  ASSERT_EQ(lidar.poses.size(), 4);
  ASSERT_EQ(camera.poses.size(), 4);
  EXPECT_EQ(lidar.poses[3].time_ns, 300'000'000);
  EXPECT_NEAR(lidar.poses[3].pose.translation().x(), 3.84, 0.05);
  EXPECT_NEAR(camera.poses[3].pose.translation().z(), 3.84, 0.05);
}

TEST_F(StoredRun, IsKnownAsFinishedAndSoIsKept) {
  const std::string before = text("old/summary.json") + text("old/trajectory.tum");
  EXPECT_THAT(run({"room", "--out", "old"}).err, says("holds a finished run"));
  EXPECT_EQ(text("old/summary.json") + text("old/trajectory.tum"), before);
}

TEST_F(StoredRun, ANewRunReplacesEachOfItsFilesAndKeepsItsColumns) {
  std::map<std::string, std::string> stored;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder / "old")) {
    if (entry.is_regular_file()) stored[entry.path()] = read_file(entry.path());
  }
  ASSERT_EQ(stored.size(), 8);
  const std::string columns = header("old/scans.csv");
  ASSERT_EQ(run({"room", "--gt", "truth.tum", "--out", "old", "--overwrite"}).exit_code, 0);
  for (const auto& [file, content] : stored) EXPECT_FALSE(read_file(file) == content) << file;
  EXPECT_THAT(header("old/scans.csv") + ",", testing::StartsWith(columns + ","));
}

}  // namespace
}  // namespace rvoxel::test
