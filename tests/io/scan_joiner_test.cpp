#include <cmath>
#include <numbers>
#include <random>

#include "io/bag_writers.hpp"
#include "io/cloud/planar_scan.hpp"
#include "io/reading.hpp"
#include "io/stream/frame_source.hpp"

namespace rvoxel::test {
namespace {

constexpr int kShotsInATurn = 600;

/// A LiDAR that turns ten times a second, and sends a cloud after every `shots` shots.
struct Spinner {
  int shots = kShotsInATurn;
  double direction = 1;
  double view_turns = 1;  ///< The rest of each turn gives no return.
  bool has_times = true;
  int beams = 3;

  BagMessages messages(int turns) const {
    BagMessages all;
    for (int first = 0; first < turns * kShotsInATurn; first += shots) {
      std::vector<TimedPoint> points;
      for (int i = first; i < first + shots; ++i) {
        const double share = static_cast<double>(i % kShotsInATurn) / kShotsInATurn;
        const auto azimuth = static_cast<float>(2 + direction * 2 * std::numbers::pi * share);
        if (share >= view_turns) continue;
        points.push_back(
            {{9 * std::cos(azimuth), 9 * std::sin(azimuth), static_cast<float>(i % beams), 0},
             kBagStartNs + i * kScanNs / kShotsInATurn});
      }
      const TimeNs stamp_ns = points.front().time_ns;
      std::vector<CloudColumn> columns = columns_of(points);
      if (has_times) columns.push_back(time_column(points, "t", 6, stamp_ns, 1));
      all.push_back(
          {"/points", kCloudType, stamp_ns, point_cloud2(Wire::kRos1, stamp_ns, columns)});
    }
    return all;
  }
};

Reading read_pieces(const BagMessages& messages, const io::InputOptions& options = {}) {
  const TempDir folder;
  return read_all(folder.write("a.bag", ros1_bag(messages)), options);
}

TEST(PartialScans, AreCutAnewIntoWholeTurns) {
  for (const Spinner spinner :
       {Spinner{300}, Spinner{400, -1}, Spinner{60, -1}, Spinner{400, 1, 1, false}}) {
    const Reading reading = read_pieces(spinner.messages(4));
    ASSERT_EQ(reading.frames.size(), 4) << spinner.shots;
    EXPECT_TRUE(
        mentions(joined(reading.info.notes), {"partial scans", "input.join_partial_scans"}));
    EXPECT_EQ(joined(reading.info.warnings), "");
    for (TimeNs turn = 0; const io::Frame& frame : reading.frames) {
      // With point times a scan is stamped at its end, and without them as its cloud was.
      const TimeNs expected_ns = kBagStartNs + (turn++ + (spinner.has_times ? 1 : 0)) * kScanNs;
      EXPECT_NEAR(frame.scan.time_ns - expected_ns, 0, 500'000) << spinner.shots;
      EXPECT_NEAR(frame.scan.points.size(), kShotsInATurn, 1);
      if (!spinner.has_times) continue;
      EXPECT_NEAR(frame.scan.point_times_s.front(), -0.1, 0.0005);
    }
  }
}

TEST(PartialScans, ALostPieceCostsOnlyItsOwnPoints) {
  BagMessages messages = Spinner{300}.messages(6);
  messages.erase(messages.begin() + 6);
  const Reading reading = read_pieces(messages);
  ASSERT_EQ(reading.frames.size(), 6);
  EXPECT_NEAR(reading.frames[3].scan.points.size(), 300, 1);
  EXPECT_NEAR(reading.frames[4].scan.points.size(), kShotsInATurn, 1);
}

TEST(PartialScans, ANarrowViewIsNoneAndASettingKeepsThePieces) {
  for (const double view_turns : {0.2, 0.5, 0.88}) {
    EXPECT_EQ(read_pieces(Spinner{kShotsInATurn, 1, view_turns}.messages(6)).frames.size(), 6);
  }
  io::InputOptions options;
  options.join_partial_scans = false;
  EXPECT_EQ(read_pieces(Spinner{300}.messages(3), options).frames.size(), 6);
}

TEST(PartialScans, TellHowManyCloudsMakeAScan) {
  const TempDir folder;
  const auto source =
      io::open_frames(folder.write("a.bag", ros1_bag(Spinner{150}.messages(8))), {});
  EXPECT_NEAR(source->clouds_per_scan(), 4, 0.01);
  EXPECT_EQ(source->info().expected_scans, 8);
}

TEST(PlanarScans, AreNamedAsA2dLidarsInAnyAttitude) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> range_m(2, 20);
  const auto scan_of = [&](int beams, float slope, const Eigen::Isometry3f& mounting) {
    Scan scan;
    for (int i = 0; i < 1024 * beams; ++i) {
      const float azimuth = 0.004F * static_cast<float>(i) / static_cast<float>(beams);
      const Eigen::Vector3f ray(std::cos(azimuth), std::sin(azimuth),
                                slope * static_cast<float>(1 + i % beams));
      const Eigen::Vector3f p = mounting * (range_m(random) * ray).eval();
      scan.points.push_back({p.x(), p.y(), p.z(), 0});
    }
    return scan;
  };
  const Eigen::Isometry3f tilted(Eigen::AngleAxisf(0.7F, Eigen::Vector3f::UnitX()));
  EXPECT_TRUE(io::is_from_2d_lidar(scan_of(1, 0.1F, tilted)));
  EXPECT_TRUE(io::is_from_2d_lidar(scan_of(1, 0, Eigen::Translation3f(0, 0, 1) * tilted)));
  for (const int beams : {2, 3, 16, 33})
    EXPECT_FALSE(io::is_from_2d_lidar(scan_of(beams, 0.01F, tilted)));
  EXPECT_TRUE(
      mentions(joined(read_pieces(Spinner{.beams = 1}.messages(2)).info.warnings), {"2D LiDAR"}));
}

}  // namespace
}  // namespace rvoxel::test
