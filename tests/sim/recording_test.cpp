#include "sim/recording.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <rvoxel/core/error.hpp>

#include "sim/receiver.hpp"
#include "support/files.hpp"

namespace rvoxel::sim {
namespace {

SimulationOptions short_walk(int scans) {
  return {.scene = "corridor", .sensor = "os16", .scans = scans};
}

long lines_of(const std::filesystem::path& path) {
  const std::string text = test::read_file(path);
  return std::count(text.begin(), text.end(), '\n');
}

TEST(Recording, ReplacesAnEarlierSimulationWithoutLeavingItsScans) {
  const test::TempDir folder;
  write_recording(short_walk(3), "kitti", folder.path());
  write_recording(short_walk(2), "kitti", folder.path());
  EXPECT_TRUE(exists(folder / "sequences/00/velodyne/000001.bin"));
  EXPECT_FALSE(exists(folder / "sequences/00/velodyne/000002.bin"));
  write_recording(short_walk(2), "bag", folder.path());
  EXPECT_FALSE(exists(folder / "sequences"));
}

TEST(Recording, RefusesToReplaceRealData) {
  const test::TempDir folder;
  const auto scan = folder.write("sequences/00/velodyne/000000.bin", "real");
  EXPECT_THAT([&] { write_recording(short_walk(1), "kitti", folder.path()); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("another --out")));
  EXPECT_EQ(test::read_file(scan), "real");
}

TEST(Recording, BadOptionsLeaveAnEarlierSimulationAlone) {
  const test::TempDir folder;
  write_recording(short_walk(1), "bag", folder.path());
  EXPECT_THROW(write_recording(short_walk(1), "las", folder.path()), InputError);
  EXPECT_THROW(write_recording({.sensor = "avia"}, "pcap", folder.path()), InputError);
  EXPECT_THROW(write_recording(short_walk(0), "bag", folder.path()), InputError);
  EXPECT_TRUE(exists(folder / "data.bag"));
}

TEST(Recording, StoppedEarlyItIsCompleteButShorter) {
  const test::TempDir folder;
  const auto two_only = [](int done) { return done < 2; };
  EXPECT_EQ(write_recording(short_walk(50), "kitti", folder.path(), two_only).scans, 2);
  for (const char* name : {"ground_truth.tum", "poses/00.txt", "sequences/00/times.txt"}) {
    EXPECT_EQ(lines_of(folder / name), 2) << name;
  }
}

TEST(Recording, ALivoxCsvHasWholePacketsAndDenseGroundTruth) {
  const test::TempDir folder;
  write_recording({.scene = "corridor", .sensor = "avia", .scans = 2}, "livox-csv", folder.path());
  EXPECT_EQ(lines_of(folder / "points.csv"), 1 + 2 * 24000);
  EXPECT_EQ(lines_of(folder / "ground_truth.tum"), 21);
}

TEST(Recording, ItsFixesHaveTheFaultsThatAreAskedFor) {
  std::vector<StampedPose> poses(100);
  for (std::size_t i = 0; i < poses.size(); ++i) poses[i].time_ns = static_cast<TimeNs>(i);
  SimulationOptions options = {.fix_sigma_m = 0.001};
  const auto text_with = [&](const std::string& fault) {
    options.fix_faults = {fault};
    check_receiver(options);
    return fixes_text(poses, options);
  };
  EXPECT_THAT(text_with("swapped"), testing::ContainsRegex("\n0,11\\.[56][0-9]*,48\\.[12]"));
  EXPECT_THAT(text_with("radians"), testing::ContainsRegex("\n0,0\\.8412[0-9]*,0\\.2024"));
  EXPECT_THAT(text_with("no-altitude"), testing::HasSubstr(",nan,"));
  EXPECT_EQ(std::ranges::count(text_with("gap"), '\n'), 1 + 45);
  EXPECT_THROW(text_with("rain"), InputError);
}

TEST(Recording, TheCommandToRunItQuotesAwkwardPaths) {
  EXPECT_EQ(run_command("kitti", "it's here"),
            "rvoxel_run --dataset kitti --seq 00 --data 'it'\\''s here'");
}

}  // namespace
}  // namespace rvoxel::sim
