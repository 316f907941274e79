#include "calibration/probe.hpp"

#include <cmath>
#include <numbers>

#include "support/files.hpp"

namespace rvoxel::calibration {
namespace {

TEST(ImuSurvey, PlacesItsPieceInCloudsWhereFourMakeAScan) {
  const test::TempDir folder;
  for (int cloud = 0; cloud < 400; ++cloud) {
    std::vector<Point> points;
    for (int i = 0; i < 90; ++i) {
      const float azimuth = static_cast<float>(90 * cloud + i) * std::numbers::pi_v<float> / 180;
      points.push_back({9 * std::cos(azimuth), 9 * std::sin(azimuth), static_cast<float>(i % 3)});
    }
    folder.write("scans/" + std::to_string(cloud) + ".bin",
                 {reinterpret_cast<const char*>(points.data()), points.size() * sizeof(Point)});
  }
  // The sensor swings only from second 6 on.
  std::string imu = "time_ms,gx,gy,gz,ax,ay,az\n";
  for (int ms = 0; ms < 10'000; ms += 10) {
    imu += std::to_string(ms) + ",0,0," + std::to_string(ms < 6000 ? 0 : std::sin(ms / 200.0)) +
           ",0,0,9.8\n";
  }
  calibration::Setup setup;
  setup.path = folder / "scans";
  setup.input.rate_hz = 40;
  setup.input.imu_file = folder.write("imu.csv", imu);

  const Piece piece = ImuSurvey(setup).excited_piece(18, 10);
  const double start_s = piece.first_scan / setup.input.rate_hz;
  EXPECT_GT(start_s + 0.1 * piece.scans, 6);
  EXPECT_LT(start_s, 7);
}

}  // namespace
}  // namespace rvoxel::calibration
