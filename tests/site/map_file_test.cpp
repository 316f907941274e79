#include "site/map_file.hpp"

#include "site/point_code.hpp"
#include "site/sample_map.hpp"
#include "support/files.hpp"
#include "support/geometry.hpp"
#include "support/refusal.hpp"

namespace rvoxel::site {
namespace {

using refine::SiteMap;

/// Whatever their order, along each axis.
void expect_same_points(const PackedCloud& found, const PackedCloud& wanted, double step_m) {
  ASSERT_EQ(found.size(), wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    double least_m = 1e9;
    for (std::size_t j = 0; j < found.size(); ++j) {
      least_m = std::min(least_m, (found[j] - wanted[i]).cwiseAbs().maxCoeff());
    }
    EXPECT_LT(least_m, step_m) << i;
  }
}

void expect_the_sample(const SiteMap& map) {
  const SiteMap wanted = test::sample_map();
  EXPECT_LT(minus(map.frame.T_world_graph, wanted.frame.T_world_graph).norm(), 1e-9);
  const GeoOrigin origin = map.frame.origin.value_or(GeoOrigin());
  EXPECT_EQ(std::tuple(origin.latitude_deg, origin.longitude_deg, origin.height_m),
            std::tuple(48.75, -9.125, 301.5));
  EXPECT_TRUE(map.vertical.up.isApprox(wanted.vertical.up));
  EXPECT_EQ(std::tuple(map.vertical.sigma_rad, map.vertical.source, map.vertical.assumes_upright),
            std::tuple(0.005, refine::Vertical::Source::kWalls, true));
  ASSERT_EQ(map.keyframes.size(), 3);
  const auto facts = [](const SiteMap& of, std::size_t k) {
    const ScanResult& scan = of.keyframes[k].odometry;
    return std::tuple(scan.time_ns, scan.voxel_size_m, scan.tracking, of.sources[k].recording,
                      of.sources[k].scan);
  };
  for (std::size_t k = 0; k < 3; ++k) {
    EXPECT_EQ(facts(map, k), facts(wanted, k));
    EXPECT_LT(minus(map.poses[k], wanted.poses[k]).norm(), 1e-12);
    expect_same_points(map.keyframes[k].points, wanted.keyframes[k].points, 0.003);
  }
  ASSERT_EQ(map.braces.size(), 2);
  const auto [from, to, variances] = map.braces[1];
  EXPECT_EQ(std::tuple(from, to, variances.rad2, variances.m2), std::tuple(1, 2, 2e-6, 2e-3));
}

class MapFile : public testing::Test {
 protected:
  SiteMap read(std::string_view content) const {
    return read_map(folder.write("a.rvmap", content));
  }
  std::string refusal_of(std::string_view content) const {
    return test::refusal([&] { read(content); });
  }

  test::TempDir folder;
  std::string bytes = map_bytes(test::sample_map());
};

TEST_F(MapFile, GivesBackWhatWasSaved) {
  expect_the_sample(read(bytes));
}

TEST_F(MapFile, OpensTheFirstVersion) {
  expect_the_sample(read_map(RVOXEL_SOURCE_DIR "/tests/site/format_1/sample.rvmap"));
}

TEST_F(MapFile, RefusesACutOrAChangedByteAnywhere) {
  for (std::size_t i = 0; i < bytes.size(); i += i < 30 ? 1 : 3) {
    EXPECT_THAT(refusal_of(bytes.substr(0, i)), test::says("a.rvmap: is cut short")) << i;
    std::string changed = bytes;
    changed[i] = static_cast<char>(changed[i] ^ (1 << i % 8));
    EXPECT_THAT(refusal_of(changed), test::says(i < 20 ? "a.rvmap: " : "is damaged")) << i;
  }
  EXPECT_THAT(refusal_of(bytes + "\n"), test::says("is damaged", "binary mode"));
}

TEST_F(MapFile, NamesANewerVersion) {
  bytes[8] = 2;
  EXPECT_THAT(refusal_of(bytes), test::says("version 2", "newer rvoxel"));
}

TEST_F(MapFile, RefusesWhatNoMapCanHoldEvenWithASoundChecksum) {
  const auto refusal_after = [&](const auto& change) {
    SiteMap map = test::sample_map();
    change(map);
    return refusal_of(map_bytes(map));
  };
  EXPECT_THAT(refusal_after([](SiteMap& map) { map.poses[1](0, 3) = NAN; }), test::says("pose"));
  EXPECT_THAT(refusal_after([](SiteMap& map) { map.braces[0].to = 3; }), test::says("brace"));
  EXPECT_THAT(refusal_after([](SiteMap& map) { map.braces.pop_back(); }), test::says("graph"));
  const std::string content = bytes.substr(20, bytes.size() - 24);
  ASSERT_EQ(sealed(content), bytes);
  for (std::size_t i = 0; i < content.size(); i += 3) {
    EXPECT_THAT(refusal_of(sealed(content.substr(0, i))), test::says("impossible")) << i;
  }
}

TEST(PointCode, KeepsAnyCloudToAStepAndLosesNothingMoreTheSecondTime) {
  constexpr double kStepM = 3.0 / 512;
  test::Dice dice;
  for (const double spread_m : {0.001, 1.0, 20.0}) {
    std::vector<TimedPoint> points(150);
    for (TimedPoint& point : points) point.p_m = dice.vector(spread_m).cast<float>();
    const std::string bytes = encode_points(PackedCloud(points), kStepM);
    const PackedCloud decoded = decode_points(bytes, kStepM).value_or(PackedCloud());
    expect_same_points(decoded, PackedCloud(points), 0.75 * kStepM);
    EXPECT_EQ(encode_points(decoded, kStepM), bytes);
  }
  EXPECT_FALSE(decode_points("\x80", kStepM));
  EXPECT_FALSE(decode_points(std::string(12, '\x80') + '\1', kStepM));
}

}  // namespace
}  // namespace rvoxel::site
