#include <numbers>
#include <random>

#include "io/reading.hpp"
#include "io/stream/imu_feed.hpp"

namespace rvoxel::test {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;

/// An IMU that rests, and then swings about the vertical. It reports in g.
struct SwingingImu {
  double rest_s = 10;
  double swing_rad_s = 0.8;
  double rate_noise_rad_s = 0.003;
  double acceleration_noise_g = 0.0025;
  int rate_hz = 200;
};

class SwingingStream : public io::ImuStream {
 public:
  SwingingStream(SwingingImu imu, double scale) : imu_(imu), scale_(scale) {}

  bool next(ImuSample& sample) override {
    const double time_s = static_cast<double>(count_++) / imu_.rate_hz;
    const double rate = time_s < imu_.rest_s ? 0 : imu_.swing_rad_s * std::sin(6 * time_s);
    sample = {std::llround(time_s * 1e9),
              scale_ * (Eigen::Vector3d(0, 0, rate) + noise(imu_.rate_noise_rad_s)),
              Eigen::Vector3d::UnitZ() + noise(imu_.acceleration_noise_g)};
    return time_s < 15;
  }

 private:
  Eigen::Vector3d noise(double sigma) {
    return sigma * Eigen::Vector3d{normal_(random_), normal_(random_), normal_(random_)};
  }

  SwingingImu imu_;
  double scale_;
  int count_ = 0;
  std::mt19937 random_{4};
  std::normal_distribution<double> normal_;
};

struct Detection {
  bool degrees;
  std::size_t samples_read;
};

Detection detect(SwingingImu imu, double scale) {
  io::Findings findings;
  const io::ImuFeed feed({std::make_unique<SwingingStream>(imu, scale), "imu"}, {}, findings);
  return {joined(findings.info().notes).find("deg/s") != std::string::npos, feed.samples_read()};
}

TEST(ImuUnits, DegreesAndRadiansAreToldApartAtRestAndInMotion) {
  int row = 0;
  for (const SwingingImu imu : {SwingingImu{},
                                {.swing_rad_s = 0},
                                {.rest_s = 1, .swing_rad_s = 0.05},
                                {.rate_noise_rad_s = 0},
                                {.rate_noise_rad_s = 0.0003},
                                {.rate_noise_rad_s = 0.02},
                                {.rate_noise_rad_s = 0.1, .acceleration_noise_g = 0.2},
                                {.rest_s = 0, .swing_rad_s = 5, .rate_hz = 50},
                                {.rate_hz = 10}}) {
    EXPECT_FALSE(detect(imu, 1).degrees) << "row " << row;
    EXPECT_TRUE(detect(imu, kDegreesPerRadian).degrees) << "row " << row;
    ++row;
  }
}

TEST(ImuUnits, AnOrdinaryImuIsJudgedByItsFirstSeconds) {
  EXPECT_LT(detect({}, 1).samples_read, 610);
  EXPECT_LT(detect({}, kDegreesPerRadian).samples_read, 610);
}

}  // namespace
}  // namespace rvoxel::test
