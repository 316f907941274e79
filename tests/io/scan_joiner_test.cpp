#include <cmath>
#include <numbers>

#include "io/bag_writers.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

constexpr int kShotsInATurn = 600;

/// A LiDAR that turns ten times a second, and sends a cloud after every `shots` shots.
struct Spinner {
  int shots = kShotsInATurn;
  double direction = 1;
  double view_turns = 1;  ///< The rest of each turn gives no return.
  bool has_times = true;

  BagMessages messages(int turns) const {
    BagMessages all;
    for (int first = 0; first < turns * kShotsInATurn; first += shots) {
      std::vector<TimedPoint> points;
      for (int i = first; i < first + shots; ++i) {
        const double share = static_cast<double>(i % kShotsInATurn) / kShotsInATurn;
        const auto azimuth = static_cast<float>(2 + direction * 2 * std::numbers::pi * share);
        if (share >= view_turns) continue;
        points.push_back({{9 * std::cos(azimuth), 9 * std::sin(azimuth), 1, 0},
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

}  // namespace
}  // namespace rvoxel::test
