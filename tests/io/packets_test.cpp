// Captures and bags of packets. tests/cross_check holds the geometry against other decoders.

#include <numbers>
#include <random>

#include "core/time.hpp"
#include "io/packet_writers.hpp"
#include "io/reading.hpp"

namespace rvoxel::test {
namespace {

class Packets : public testing::Test {
 protected:
  Reading read_file(const std::string& bytes) const {
    return read_all(folder_.write("a.pcap", bytes), options_);
  }
  Reading read(const Traffic& traffic, const CaptureStyle& style = {}) const {
    return read_file(capture_of(traffic, style));
  }
  std::string refusal(const Traffic& traffic) const {
    return refusal_of([&] { read(traffic); });
  }
  std::string warnings(const Traffic& traffic) const { return joined(read(traffic).info.warnings); }

  static std::size_t points_in(const Reading& reading) {
    std::size_t points = 0;
    for (const io::Frame& frame : reading.frames) points += frame.scan.points.size();
    return points;
  }

  /// A VelodyneSender's head turns evenly from `start_ns` on, so a point's azimuth tells its time.
  static double worst_time_us(const Reading& reading, TimeNs start_ns = kBagStartNs) {
    double worst_turns = 0;
    for (const io::Frame& frame : reading.frames) {
      const Scan& scan = frame.scan;
      for (std::size_t i = 0; i < scan.points.size(); i += 7) {
        const double turns = 10 * (to_seconds(scan.time_ns - start_ns) + scan.point_times_s[i]);
        const double azimuth_turns =
            -std::atan2(scan.points[i].y, scan.points[i].x) / (2 * std::numbers::pi);
        worst_turns = std::max(worst_turns, std::abs(std::remainder(turns - azimuth_turns, 1.0)));
      }
    }
    return 1e5 * worst_turns;
  }

  const TempDir folder_;
  io::InputOptions options_;
};

TEST_F(Packets, GiveTheSameScansOverEveryLinkAndInEveryContainer) {
  folder_.write("a.json", ouster_metadata());
  for (const Traffic& traffic : {ouster_packets(3), VelodyneSender().packets(0.2)}) {
    const Reading expected = read(traffic);
    EXPECT_GE(expected.frames.size(), 2);
    EXPECT_EQ(joined(expected.info.warnings), "");
    for (const CaptureStyle& style : {CaptureStyle{.is_pcapng = true},
                                      {.link_type = 113},
                                      {.link_type = 276},
                                      {.link_type = 0},
                                      {.link_type = 101},
                                      {.has_vlan_tag = true},
                                      {.is_ipv6 = true},
                                      {.reverses_fragments = true}}) {
      EXPECT_TRUE(same_scans(read(traffic, style), expected));
    }
    EXPECT_TRUE(same_scans(read_file(compressed("zstd", capture_of(traffic))), expected));
    for (const Wire wire : {Wire::kRos1, Wire::kCdr}) {
      const Reading from_bag = read_file(mcap_bag(driver_messages(traffic, wire), wire));
      EXPECT_EQ(points_in(from_bag), points_in(expected));
      EXPECT_LE(std::abs(from_bag.frames.back().scan.time_ns - expected.frames.back().scan.time_ns),
                2000);
      EXPECT_EQ(from_bag.imu.size(), expected.imu.size());
    }
    const TempDir split;
    split.write("a.json", ouster_metadata());
    split.write("a0.pcap", capture_of({traffic.begin(), traffic.begin() + 11}));
    split.write("a1.pcap", capture_of({traffic.begin() + 11, traffic.end()}));
    EXPECT_TRUE(same_scans(read_all(split.path()), expected));
  }
}

TEST_F(Packets, OfAnOusterGiveItsImuAndItsMounting) {
  folder_.write("a.json", ouster_metadata());
  const Reading reading = read(ouster_packets(2));
  EXPECT_NEAR(reading.frames.at(0).scan.points.at(0).x, -7, 1e-5);
  EXPECT_DOUBLE_EQ(reading.imu.at(0).acceleration_m_s2.z(), 9.80665);
  EXPECT_NEAR(reading.imu[0].angular_rate_rad_s.z(), std::numbers::pi / 100, 1e-8);
  EXPECT_DOUBLE_EQ(reading.info.T_imu_lidar.value().translation().x(), -0.006);
}

TEST_F(Packets, OfAnOusterNeedTheMetadataOfThatVerySensor) {
  const Traffic traffic = ouster_packets(2);
  EXPECT_TRUE(mentions(refusal(traffic), {"a.pcap", "metadata", "input.sensor_file"}));
  const std::filesystem::path other = folder_.write("a.json", ouster_metadata(78));
  EXPECT_TRUE(mentions(refusal(traffic), {"a.json", "from the sensor 77", "from 78"}));
  folder_.write("sensor.json", ouster_metadata());
  EXPECT_TRUE(mentions(joined(read(traffic).info.notes), {"sensor.json"}));

  options_.sensor_file = other;
  for (const auto& [from, to, problem] : {std::tuple{"64x10", "128x10", "lidar_mode"},
                                          {"NIR16", "NIR16_DUAL", "has 3328 bytes"},
                                          {"NIR16", "NIR17", "does not know"},
                                          {"14, 15", "14", "beam_altitude_angles"},
                                          {"[1, 0", "[2, 0", "rigid"},
                                          {"}", "", "not a JSON object"}}) {
    folder_.write("a.json", replaced(ouster_metadata(), from, to));
    EXPECT_TRUE(mentions(refusal(traffic), {"a.json", problem}));
  }
}

TEST_F(Packets, OfAVelodyneKeepTheirTimesAcrossTheHourAndABlindSector) {
  constexpr TimeNs kHourNs = 1'700'002'800 * kNsPerSecond;
  for (const VelodyneSender& sender :
       {VelodyneSender{.start_ns = kHourNs - 150'000'000},
        {.clock_ahead_ns = kHourNs - kBagStartNs - 150'000'000},
        {.block_us = 46.08, .product_id = 0x21, .has_two_returns = true},
        {.view = 20'000}}) {
    const Reading reading = read(sender.packets(0.4));
    EXPECT_EQ(reading.frames.size(), 4);
    EXPECT_LT(worst_time_us(reading, sender.start_ns), 4);
    EXPECT_EQ(joined(reading.info.warnings), "");
  }
}

TEST_F(Packets, OfAVelodyneFollowTheRecordersClockButNotItsJitter) {
  Traffic traffic = VelodyneSender{.view = 1000, .clock_ahead_ns = 99 * kNsPerSecond}.packets(60);
  std::mt19937 random(1);
  for (Sent& sent : traffic) {
    sent.arrival_ns += (sent.arrival_ns - kBagStartNs) / 10'000 +
                       (random() % 3 == 0 ? 0 : static_cast<TimeNs>(random() % 20'000'000));
  }
  const Reading reading = read(traffic);
  ASSERT_EQ(reading.frames.size(), 600);
  // By then the recorder's clock has gained 5.9 ms. The view ends 2.8 ms into a turn.
  EXPECT_NEAR(to_seconds(reading.frames[590].scan.time_ns - kBagStartNs), 59 + 0.0059 + 0.0028,
              0.001);
  for (std::size_t i = 1; i < 599; ++i) {
    EXPECT_NEAR(to_seconds(reading.frames[i].scan.time_ns - reading.frames[i - 1].scan.time_ns),
                0.1, 2e-4);
  }
}

TEST_F(Packets, OfAVelodyneRunOnWhenItsClockIsSet) {
  Traffic traffic = VelodyneSender().packets(0.4);
  const Traffic later = VelodyneSender{.clock_ahead_ns = -700 * kNsPerSecond}.packets(0.4);
  std::copy(later.begin() + 100, later.end(), traffic.begin() + 100);
  const Reading reading = read(traffic);
  EXPECT_EQ(reading.frames.size(), 4);
  EXPECT_LT(worst_time_us(reading), 4);
  EXPECT_TRUE(
      mentions(joined(reading.info.warnings), {"jumps of the sensor's clock", "-700.000 s"}));
}

TEST_F(Packets, OfAVelodyneAreInUtcIfItsReceiverSaysSo) {
  Traffic traffic = VelodyneSender().packets(0.1);
  std::string position = std::string(198, '\0') + traffic[0].payload.substr(1200, 4) +
                         std::string(4, '\2') +
                         "$GPRMC,221320,A,3649.7,N,00224.4,W,0.0,212.5,141123,0.0,E,A*2E\r\n";
  position.resize(512);
  traffic.push_back({traffic.back().arrival_ns, position, 8308});
  for (Sent& sent : traffic) sent.arrival_ns -= 1'000'000 * kNsPerSecond;
  EXPECT_NEAR(to_seconds(read(traffic).frames.at(0).scan.time_ns - kBagStartNs), 0.1, 0.002);
}

TEST_F(Packets, WithTwoReturnsGiveTheStrongerUnlessBothAreWanted) {
  const Traffic traffic = VelodyneSender{.has_two_returns = true}.packets(0.05);
  const Reading stronger = read(traffic);
  const Point& point = stronger.frames.at(0).scan.points.at(1);
  EXPECT_NEAR(std::hypot(point.x, point.y, point.z), 12, 1e-3);
  options_.keep_later_returns = true;
  EXPECT_EQ(points_in(read(traffic)), 2 * points_in(stronger));
}

TEST_F(Packets, TellAVelodynesModelByTheirRateBeforeTheirByte) {
  const Traffic doubtful = VelodyneSender{.product_id = 0x21}.packets(0.1);
  EXPECT_TRUE(same_scans(read(doubtful), read(VelodyneSender().packets(0.1))));
  EXPECT_TRUE(mentions(warnings(doubtful), {"doubtful", "vlp-16", "input.sensor_model"}));
  for (const double block_us : {100.0, 55.296}) {
    EXPECT_TRUE(mentions(refusal(VelodyneSender{block_us, 0x10}.packets(0.1)),
                         {"a.pcap", "0x10", "input.sensor_model"}));
  }
  options_.sensor_model = "vlp-16";
  EXPECT_EQ(warnings(doubtful), "");
  options_.sensor_model = "hdl-32e";
  EXPECT_TRUE(mentions(warnings(doubtful), {"doubtful"}));
  options_.sensor_model = "hdl-64e";
  EXPECT_TRUE(mentions(refusal(doubtful), {"fits no hdl-64e"}));
}

TEST_F(Packets, OfAnHdl64eAreRefusedWithoutItsCalibration) {
  Traffic traffic = VelodyneSender{.block_us = 48, .has_two_returns = true}.packets(0.01);
  for (Sent& sent : traffic) {
    for (std::size_t flag = 101; flag < 1200; flag += 200) sent.payload[flag] = '\xDD';
  }
  EXPECT_TRUE(mentions(refusal(traffic), {"hdl-64e", "db.xml", "input.sensor_file"}));
  folder_.write("db.xml", velodyne_calibration(true, 64));
  EXPECT_EQ(points_in(read(traffic)), 384 * traffic.size());
}

TEST_F(Packets, TakeAVelodynesCalibrationInEitherFormat) {
  const Traffic traffic = VelodyneSender().packets(0.01);
  const std::string yaml = velodyne_calibration(false);
  for (const std::string& text :
       {velodyne_calibration(true), yaml, as_utf16(replaced(yaml, "\n", "\r\n"))}) {
    options_.sensor_file = folder_.write("calibration", text);
    // 20 m away, 8° down, turned to the left, and 0.2 m higher.
    const Point point = read(traffic).frames.at(0).scan.points.at(0);
    EXPECT_LT(std::hypot(point.x, point.y - 19.80536, point.z + 2.58346), 1e-4);
  }
  for (const auto& [text, problem] : {std::pair{velodyne_calibration(false, 32), "lists 32 lasers"},
                                      {replaced(yaml, "id: 3", "id: 2"), "laser 3"},
                                      {replaced(yaml, "0.2\n", "0,2\n"), "line 6"},
                                      {replaced(yaml, "0.004", "4"), "unit of distance"}}) {
    folder_.write("calibration", text);
    EXPECT_TRUE(mentions(refusal(traffic), {"calibration", problem}));
  }
}

TEST_F(Packets, ThatAreLostAreCountedAndThoseThatComeTwiceAreUsedOnce) {
  folder_.write("a.json", ouster_metadata());
  for (const auto& [whole, lost, points] :
       {std::tuple{VelodyneSender().packets(0.4), 100, 384}, {ouster_packets(4), 10, 256}}) {
    Traffic traffic = whole;
    traffic.erase(traffic.begin() + lost);
    traffic.insert(traffic.begin() + 5, whole[4]);
    const Reading reading = read(traffic);
    EXPECT_EQ(points_in(reading), points_in(read(whole)) - points);
    EXPECT_TRUE(mentions(joined(reading.info.warnings), {"packets lost", ": 1;"}));
  }
}

TEST_F(Packets, OfTwoSensorsAreListedUntilOneIsChosen) {
  const Traffic first = VelodyneSender().packets(0.1);
  Traffic both = VelodyneSender{.block_us = 46.08, .product_id = 0x21}.packets(0.1);
  for (Sent& sent : both) sent.sender = 2;
  both.insert(both.end(), first.begin(), first.end());
  std::ranges::stable_sort(both, {}, &Sent::arrival_ns);
  EXPECT_TRUE(
      mentions(refusal(both), {"several", "--lidar-topic", "10.0.0.1:2368", "10.0.0.2:2368"}));
  options_.lidar_topic = "10.0.0.1:2368";
  EXPECT_TRUE(same_scans(read(both), read(first)));
}

TEST_F(Packets, OfAnotherMakerAreRefusedByName) {
  for (const auto& [start, size, maker] : {std::tuple{std::string("\xEE\xFF\6\1"), 1080, "Hesai"},
                                           {"\x55\xAA\5\x0A\x5A\xA5", 1248, "RoboSense"},
                                           {std::string("\0\x64\5", 3), 1380, "Livox"},
                                           {"hello", 900, "another LiDAR"}}) {
    std::string payload = start;
    payload.resize(size);
    EXPECT_TRUE(mentions(refusal({{kBagStartNs, payload}}), {"a.pcap", maker, "driver"}));
  }
}

TEST_F(Packets, BeforeACutOrDamageAreKeptAndItsPlaceIsNamed) {
  const Traffic traffic = VelodyneSender().packets(0.4);
  for (const bool is_pcapng : {false, true}) {
    const std::string intact = capture_of(traffic, {is_pcapng});
    const std::size_t place =
        capture_of({traffic.begin(), traffic.begin() + 160}, {is_pcapng}).size();
    Reading expected = read_file(intact);
    expected.frames.resize(2);
    for (const std::string& bytes :
         {intact.substr(0, place + 500), std::string(intact).replace(place, 16, 16, '\x7F')}) {
      const Reading reading = read_file(bytes);
      EXPECT_TRUE(same_scans(reading, expected));
      EXPECT_TRUE(mentions(joined(reading.info.warnings),
                           {"a.pcap is cut short or damaged at packet 161"}));
    }
  }
  EXPECT_TRUE(mentions(refusal_of([&] { read(traffic, {.snap_length = 96}); }), {"snap length"}));
  EXPECT_TRUE(
      mentions(refusal_of([&] { read(traffic, {.link_type = 105}); }), {"a.pcap", "link type"}));
}

TEST_F(Packets, WithADamagedStampOrAzimuthMisplaceNoPoint) {
  const Traffic intact = VelodyneSender().packets(0.3);
  const std::size_t points = points_in(read(intact));
  std::mt19937 random(1);
  for (const std::size_t byte : {1203, 1202, 503, 3, 1103, 700}) {
    Traffic traffic = intact;
    traffic[20 + random() % 150].payload[byte] ^= 0x10;
    const Reading reading = read(traffic);
    EXPECT_GE(points_in(reading), points - 384) << byte;
    EXPECT_LT(worst_time_us(reading), 4) << byte;
  }
}

}  // namespace
}  // namespace rvoxel::test
