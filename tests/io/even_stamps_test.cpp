#include "io/stream/even_stamps.hpp"

#include <random>
#include <rvoxel/io/trajectory.hpp>

#include "io/bag_writers.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

TEST(EvenStamps, RecoverTheSensorsClockThroughJitterLostScansAndAPause) {
  constexpr TimeNs kPeriodNs = 99'997'000;
  for (unsigned seed = 0; seed < 20; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> share(0, 1);
    std::vector<TimeNs> actual;
    std::vector<TimeNs> recorded;
    for (TimeNs turn = 0; turn < 2000; ++turn) {
      if (share(random) < 0.02 || (turn > 900 && turn < 1100)) continue;
      // As in NTU VIRAL: a third of the stamps are from 35 ms early to 20 ms late.
      const double jitter_ms = share(random) < 0.33 ? 55 * share(random) - 35 : share(random) - 0.5;
      actual.push_back(kBagStartNs + turn * kPeriodNs);
      recorded.push_back(actual.back() + std::llround(1e6 * jitter_ms));
    }
    recorded.push_back(0);
    const io::EvenStamps even(recorded);
    EXPECT_EQ(even(0), 0);
    TimeNs worst_ns = 0;
    for (std::size_t i = 0; i < actual.size(); ++i) {
      worst_ns = std::max(worst_ns, std::abs(even(recorded[i]) - actual[i]));
    }
    EXPECT_LT(worst_ns, 3'000'000) << seed;
  }
}

TEST(EvenStamps, OfNtuViralAreOneTurnApart) {
  RVOXEL_REQUIRE_REAL_DATA();
  std::vector<TimeNs> recorded;
  for (const StampedPose& stamped :
       io::read_trajectory(real_data() / "trajectories/ntu-viral/spms_03_fastlio2.csv").poses) {
    recorded.push_back(stamped.time_ns);
  }
  const io::EvenStamps even(recorded);
  for (std::size_t i = 1; i < recorded.size(); ++i) {
    ASSERT_NEAR(even(recorded[i]) - even(recorded[i - 1]), kScanNs, 10'000) << i;
  }
  EXPECT_LT(even.largest_change_s(), 0.05);
}

TEST(EvenStamps, LeaveStampsWithoutAConstantRateAlone) {
  std::vector<TimeNs> recorded(100);
  for (TimeNs i = 0; i < 100; ++i) recorded[i] = i < 60 ? i * kScanNs : (i + 60) * kScanNs / 2;
  const io::EvenStamps even(recorded);
  EXPECT_FALSE(even.fits());
  for (const TimeNs stamp_ns : recorded) EXPECT_EQ(even(stamp_ns), stamp_ns);
}

TEST(EvenStamps, OfABagAreTheSameWhereverTheRunStarts) {
  BagMessages messages = short_recording(Wire::kRos1, 21);
  const TempDir folder;
  const Reading clean = read_all(folder.write("clean.bag", ros1_bag(messages)));
  for (const TimeNs scan : {3, 17}) {
    messages.at(11 * scan + 10).data =
        ouster_cloud(Wire::kRos1, kBagStartNs + scan * kScanNs - 30'000'000);
  }
  const auto bag = folder.write("jitter.bag", ros1_bag(messages));
  io::InputOptions options;
  EXPECT_FALSE(same_scans(read_all(bag, options), clean));
  options.even_stamps = true;
  EXPECT_TRUE(same_scans(read_all(bag, options), clean));
  options.first_scan = 17;
  EXPECT_EQ(read_all(bag, options).frames.at(0).scan.time_ns, clean.frames.at(17).scan.time_ns);
}

}  // namespace
}  // namespace rvoxel::test
