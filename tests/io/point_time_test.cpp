#include <functional>

#include "io/bag_writers.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

constexpr TimeNs kLastPointNs = 99'000'000;
constexpr std::uint8_t kU32 = 6;
constexpr std::uint8_t kF32 = 7;
constexpr std::uint8_t kF64 = 8;

/// How a driver stamps a cloud and its points.
struct Convention {
  const char* field;
  std::uint8_t type;
  long double unit_ns;
  TimeNs stamp_after_start_ns;
  std::optional<TimeNs> fixed_origin_ns = {};  ///< Without it, times count from the stamp.

  std::vector<CloudColumn> columns(TimeNs start_ns) const {
    const std::vector<TimedPoint> points = points_from(start_ns);
    std::vector<CloudColumn> all = columns_of(points);
    const TimeNs origin_ns = fixed_origin_ns.value_or(start_ns + stamp_after_start_ns);
    all.push_back(time_column(points, field, type, origin_ns, unit_ns));
    return all;
  }

  std::string operator()(TimeNs start_ns) const {
    return point_cloud2(Wire::kCdr, start_ns + stamp_after_start_ns, columns(start_ns));
  }
};

constexpr Convention kOuster = {"t", kU32, 1, 0};
constexpr Convention kHesai = {"timestamp", kF64, 1e9, 0, 0};

class PointTimes : public testing::Test {
 protected:
  Reading read(const std::function<std::string(TimeNs)>& cloud, const char* type = kCloudType,
               Wire wire = Wire::kCdr) const {
    BagMessages messages;
    for (TimeNs i = 0; i < 30; ++i) {
      messages.push_back(
          {"/points", type, kBagStartNs + i * kScanNs, cloud(start_ns_ + i * kScanNs)});
    }
    return read_all(folder_.write("a.mcap", mcap_bag(messages, wire)), options_);
  }

  const TempDir folder_;
  TimeNs start_ns_ = kBagStartNs;
  io::InputOptions options_;
};

TEST_F(PointTimes, EveryDriversConventionGivesTheSameScansToTheBit) {
  const Convention conventions[] = {{"time", kF32, 1e9, kLastPointNs},
                                    {"time", kF32, 1e9, kScanNs},
                                    {"time", kF32, 1e9, 0},
                                    {"time", kF64, 1e9, 0},
                                    kHesai,
                                    {"timestamp", kF64, 1e9, kLastPointNs, 0},
                                    {"timestamp", kF64, 1, 0, 0},
                                    {"Time", kF64, 1e3, 0, 0},
                                    {"offset_time", kU32, 1, 0},
                                    {"point_time_offset", kU32, 1e3, 0},
                                    {"t", kF32, 1e6, 0},
                                    {"time_us", kU32, 1e3, 0}};
  for (const TimeNs start_ns : {kBagStartNs, TimeNs{260'458'630'000}, TimeNs{0}}) {
    start_ns_ = start_ns;
    const Reading reference = read(kOuster);
    EXPECT_EQ(reference.frames.at(0).scan.time_ns, start_ns + kLastPointNs);
    for (const Convention& convention : conventions) {
      EXPECT_TRUE(same_scans(read(convention), reference))
          << convention.field << " in " << convention.unit_ns << " ns, from " << start_ns;
    }
  }
}

TEST_F(PointTimes, BothLivoxDriversAgreeWhateverClockTheirTimebaseIsOn) {
  for (const Wire wire : {Wire::kRos1, Wire::kCdr, Wire::kCdrBigEndian, Wire::kXcdr2}) {
    for (const TimeNs behind_ns : {TimeNs{0}, kBagStartNs - 5'000'000'000}) {
      const auto cloud = [&](TimeNs start_ns) {
        return livox_cloud(wire, start_ns, start_ns - behind_ns);
      };
      const char* type =
          wire == Wire::kRos1 ? "livox_ros_driver/CustomMsg" : "livox_ros_driver2/msg/CustomMsg";
      EXPECT_TRUE(same_scans(read(cloud, type, wire), read(kOuster)));
    }
  }
  options_.point_time_origin = "absolute";
  const auto cloud = [](TimeNs start_ns) {
    return livox_cloud(Wire::kCdr, start_ns, start_ns - kBagStartNs + kScanNs);
  };
  EXPECT_EQ(read(cloud, "livox_ros_driver2/msg/CustomMsg").frames.at(0).scan.time_ns,
            kScanNs + kLastPointNs);
}

TEST_F(PointTimes, TimesOnAnotherClockAreTiedToTheStamp) {
  const Reading reading =
      read(Convention{"timestamp", kF64, 1e9, 0, kBagStartNs - 777'000'000'000});
  EXPECT_TRUE(same_scans(reading, read(kOuster)));
  EXPECT_TRUE(mentions(joined(reading.info.notes), {"'timestamp' in s", "scan_start"}));
}

TEST_F(PointTimes, SecondsAndNanosecondsMayBeTwoFields) {
  const auto cloud = [](TimeNs start_ns) {
    const std::vector<TimedPoint> points = points_from(start_ns);
    std::vector<CloudColumn> columns = columns_of(points);
    columns.push_back(time_column(points, "timeSecond", kU32, 0, 1e9));
    columns.push_back({"timeNanosecond", kU32, {}});
    for (const TimedPoint& point : points) {
      columns.back().values.push_back(point.time_ns % 1'000'000'000);
    }
    return point_cloud2(Wire::kCdr, start_ns, columns);
  };
  EXPECT_TRUE(same_scans(read(cloud), read(kOuster)));
}

TEST_F(PointTimes, AnyLayoutOfFieldsAndRowsIsRead) {
  const auto cloud = [](TimeNs start_ns) {
    std::vector<CloudColumn> columns = kOuster.columns(start_ns);
    columns[0].type = kF64;
    std::ranges::reverse(columns);
    return point_cloud2(Wire::kCdr, start_ns, columns, {.height = 4, .row_padding = 3});
  };
  EXPECT_TRUE(same_scans(read(cloud), read(kOuster)));
}

TEST_F(PointTimes, ACloudStampedAtItsEndEndsWithItsLastShotEvenWithoutAReturn) {
  const auto cloud = [](TimeNs stamp_after_ns) {
    return [=](TimeNs start_ns) {
      std::vector<CloudColumn> columns = kOuster.columns(start_ns);
      std::fill(columns[0].values.begin() + 80, columns[0].values.end(), std::nan(""));
      return point_cloud2(Wire::kCdr, start_ns + stamp_after_ns, columns);
    };
  };
  const Reading reference = read(cloud(0));
  EXPECT_EQ(reference.frames.at(0).scan.points.size(), 80);
  options_.point_time_origin = "scan_end";
  EXPECT_TRUE(same_scans(read(cloud(kLastPointNs)), reference));
}

TEST_F(PointTimes, EqualTimesMeanNoTimes) {
  const Reading reading = read(Convention{"time", kU32, 1e12, 0});
  EXPECT_TRUE(reading.frames.at(0).scan.point_times_s.empty());
  EXPECT_EQ(reading.frames.at(0).scan.time_ns, kBagStartNs);
}

TEST_F(PointTimes, AnEmptyCloudKeepsItsPlaceAndStrayTimesAreDropped) {
  const Reading reading = read([](TimeNs start_ns) {
    if (start_ns == kBagStartNs + kScanNs) {
      return point_cloud2(Wire::kCdr, start_ns, columns_of({}));
    }
    std::vector<CloudColumn> columns = kHesai.columns(start_ns);
    columns.back().values[5] = 0;
    columns.back().values[6] = std::nan("");
    return point_cloud2(Wire::kCdr, start_ns, columns);
  });
  EXPECT_EQ(reading.frames.at(0).scan.points.size(), 98);
  EXPECT_EQ(reading.frames.at(1).scan.time_ns, kBagStartNs + kScanNs + kLastPointNs);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"far outside their scan: 58"}));
}

TEST_F(PointTimes, TheFieldAndItsUnitAreOpenToOverride) {
  const Reading reference = read(kOuster);
  const Convention fast_lio = {"curvature", kF32, 1e6, 0};
  EXPECT_TRUE(read(fast_lio).frames.at(0).scan.point_times_s.empty());
  options_.point_time_field = "curvature";
  EXPECT_TRUE(same_scans(read(fast_lio), reference));
  EXPECT_TRUE(mentions(refusal_of([&] { read(kOuster); }), {"no field 'curvature'", "x, y, z"}));
  options_.point_time_unit = "us";
  EXPECT_EQ(read(fast_lio).frames.at(0).scan.time_ns, kBagStartNs + kLastPointNs / 1000);
  options_.point_time_field = "none";
  EXPECT_TRUE(read(kOuster).frames.at(0).scan.point_times_s.empty());
}

TEST_F(PointTimes, SharesOfTheSweepAreRecognisedByTheStepBetweenScans) {
  const Reading shares = read(Convention{"time", kF64, kScanNs, 0});
  EXPECT_TRUE(same_scans(shares, read(kOuster)));
  EXPECT_TRUE(mentions(joined(shares.info.warnings), {"from 0 to 1", "point_time_unit=s"}));
}

TEST_F(PointTimes, AFewStrayOnesCostOnlyTheirOwnPoints) {
  for (const long double stray_ns : {4'292'967'296.0L, 1e9L}) {
    const Reading reading = read([&](TimeNs start_ns) {
      std::vector<CloudColumn> columns = kOuster.columns(start_ns);
      if (start_ns == start_ns_ + 9 * kScanNs) columns.back().values[50] = stray_ns;
      return point_cloud2(Wire::kCdr, start_ns, columns);
    });
    ASSERT_EQ(reading.frames.size(), 30);
    EXPECT_EQ(reading.frames[9].scan.points.size(), 99);
    EXPECT_EQ(reading.frames[9].scan.time_ns, start_ns_ + 9 * kScanNs + kLastPointNs);
    EXPECT_TRUE(mentions(joined(reading.info.warnings), {"far outside their scan: 1", "'t'"}));
  }
}

TEST_F(PointTimes, UnsignedOnesBeforeTheStampAreUnwrapped) {
  const Reading reading = read([](TimeNs start_ns) {
    std::vector<CloudColumn> columns = Convention{"t", kU32, 1, kScanNs / 2}.columns(start_ns);
    for (long double& time_ns : columns.back().values) time_ns += time_ns < 0 ? 0x1p32L : 0;
    return point_cloud2(Wire::kCdr, start_ns + kScanNs / 2, columns);
  });
  EXPECT_TRUE(same_scans(reading, read(kOuster)));
}

}  // namespace
}  // namespace rvoxel::test
