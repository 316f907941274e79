#include <cmath>
#include <functional>
#include <random>

#include "io/reading.hpp"
#include "io/ros_messages.hpp"

namespace rvoxel::test {
namespace {

struct Shot {
  Point point;
  int ring;
  double time_s;
};

/// A room seen by 16 beams that alternate between down and up, as a VLP-16's do.
std::vector<Shot> room_shots(unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<float> wall_m(3, 40);
  std::normal_distribution<float> noise_m(0, 0.01F);
  const float half_length_m = wall_m(random);
  const float half_width_m = wall_m(random);
  std::vector<Shot> shots;
  for (int i = 0; i < 16 * 30; ++i) {
    const int ring = i % 16;
    const int column = i / 16;
    const float azimuth = 0.1F + 0.209F * static_cast<float>(column);
    const float slope = 0.0175F * static_cast<float>(ring % 2 == 0 ? ring - 15 : ring);
    const float reach_m = noise_m(random) + std::min({half_length_m / std::abs(std::cos(azimuth)),
                                                      half_width_m / std::abs(std::sin(azimuth)),
                                                      1.8F / std::abs(slope)});
    shots.push_back({{reach_m * std::cos(azimuth), reach_m * std::sin(azimuth), reach_m * slope,
                      static_cast<float>(random() % 200)},
                     ring,
                     column / 300.0});
  }
  return shots;
}

/// A record by one letter for each value: floats in lower case, and doubles or integers in upper.
std::string packed(const std::vector<Shot>& shots, std::string_view record) {
  WireWriter bytes;
  for (const auto& [p, ring, time_s] : shots) {
    const float floats[] = {
        p.x, p.y, p.z, p.intensity, static_cast<float>(ring), static_cast<float>(time_s), 1, 0};
    for (const char value : record) {
      const auto place_in = [&](std::string_view letters) { return letters.find(value); };
      if (place_in("xyzirt10") < 8) bytes.put(floats[place_in("xyzirt10")]);
      if (place_in("XYZI") < 4) bytes.put(static_cast<double>(floats[place_in("XYZI")]));
      if (place_in("UVW") < 3)
        bytes.put(static_cast<std::uint16_t>(std::lround(200 * (floats[place_in("UVW")] + 100))));
      if (value == 'D') bytes.put(10 + p.x / 100);  // A Doppler speed.
      if (value == 'T') bytes.u32(std::lround(time_s * 1e9));
      if (value == 'R') bytes.put(static_cast<std::uint16_t>(ring));
      if (value == 'B') bytes.put(static_cast<std::uint8_t>(ring));
    }
  }
  return bytes.bytes();
}

float farthest_miss_m(const Scan& scan, const std::vector<Shot>& shots) {
  if (scan.points.size() != shots.size()) return INFINITY;
  float miss_m = 0;
  for (std::size_t i = 0; i < shots.size(); ++i) {
    const Point& a = scan.points[i];
    const Point& b = shots[i].point;
    miss_m = std::max(std::hypot(a.x - b.x, a.y - b.y, a.z - b.z), miss_m);
  }
  return miss_m;
}

TEST(BinLayout, IsRecognisedByItsValuesThoughTheSizeDividesBy16) {
  const std::pair<std::string, std::string> layouts[] = {{"kitti", "xyzi"},
                                                         {"nuscenes", "xyzir"},
                                                         {"boreas", "xyzirt"},
                                                         {"nclt", "UVWBB"},
                                                         {"helipr-ouster", "xyziTRRR"},
                                                         {"helipr-velodyne", "xyziRt"},
                                                         {"helipr-avia", "xyzBBBT"},
                                                         {"vbr", "xyziTRBRT"},
                                                         {"xyz", "xyz"},
                                                         {"xyz-f64", "XYZ"},
                                                         {"xyzi-f64", "XYZI"},
                                                         {"helipr-aeva", "xyziDTBi"},
                                                         {"helipr-aeva-25", "xyziDTB"}};
  const TempDir folder;
  for (const unsigned seed : {1, 2, 3}) {
    const std::vector<Shot> shots = room_shots(seed);
    for (const auto& [name, record] : layouts) {
      const Reading reading = read_all(folder.write("0.bin", packed(shots, record)));
      const Scan& scan = reading.frames.at(0).scan;
      EXPECT_LT(farthest_miss_m(scan, shots), 0.005) << name << ", seed " << seed;
      EXPECT_EQ(scan.point_times_s.empty(), record.find_first_of("tT") == std::string::npos)
          << name;
      if (!scan.point_times_s.empty()) {
        EXPECT_NEAR(scan.point_times_s.front(), -shots.back().time_s, 1e-6) << name;
      }
      if (name == "kitti") continue;
      EXPECT_TRUE(mentions(joined(reading.info.notes), {"input.bin_layout=" + name + ")"}));
    }
  }
}

TEST(BinLayout, ASixthFloatThatIsNoTimeIsIgnored) {
  const TempDir folder;
  for (const char* record : {"xyziri", "xyzitt"}) {
    const Scan scan =
        read_all(folder.write("0.bin", packed(room_shots(1), record))).frames.at(0).scan;
    EXPECT_EQ(farthest_miss_m(scan, room_shots(1)), 0);
    EXPECT_TRUE(scan.point_times_s.empty());
  }
}

TEST(BinLayout, AnUnknownOneIsRefusedUntilItIsStated) {
  const TempDir folder;
  const std::filesystem::path file = folder.write("0.bin", packed(room_shots(1), "xyz1i000"));
  EXPECT_TRUE(mentions(refusal_to_read(file), {"0.bin", "no layout", "input.bin_layout="}));
  io::InputOptions options;
  options.bin_layout = "X, y:f32, z, pad : u32, intensity, a:f64, b";
  const Scan scan = read_all(file, options).frames.at(0).scan;
  EXPECT_EQ(farthest_miss_m(scan, room_shots(1)), 0);
  EXPECT_EQ(scan.points.at(7).intensity, room_shots(1)[7].point.intensity);

  for (const char* wrong : {"kity", "", "x,y", "x,y,z:f16", "x,y,z:u16", "x,y,z,,i", "x,y,z,x"}) {
    options.bin_layout = wrong;
    EXPECT_TRUE(mentions(refusal_to_read(file, options), {"input.bin_layout", "nuscenes"}))
        << wrong;
  }
}

TEST(BinLayout, AFolderOfTwoLayoutsIsRefused) {
  const TempDir folder;
  folder.write("0.bin", packed(room_shots(1), "xyzi"));
  folder.write("1.bin", packed(room_shots(1), "xyzir"));
  EXPECT_TRUE(mentions(refusal_to_read(folder.path()), {"1.bin", "nuscenes", "kitti"}));
}

TEST(BinLayout, RealKittiScansAreRecognisedWithThreeToSixFloats) {
  RVOXEL_REQUIRE_REAL_DATA();
  const std::filesystem::path file = real_data() / "kitti/sequences/04/velodyne/000000.bin";
  const Reading original = read_all(file);
  std::vector<Shot> shots;
  for (const Point& point : original.frames.at(0).scan.points) {
    if (shots.size() < 20'000) shots.push_back({point, static_cast<int>(shots.size() / 1900), 0});
  }
  const TempDir folder;
  for (const char* record : {"xyz", "xyzir", "xyzirt"}) {
    const Reading reading = read_all(folder.write("0.bin", packed(shots, record)));
    EXPECT_EQ(farthest_miss_m(reading.frames.at(0).scan, shots), 0) << record;
  }
}

}  // namespace
}  // namespace rvoxel::test
