#include <cmath>
#include <functional>

#include "io/reading.hpp"
#include "io/stream/imu_feed.hpp"

namespace rvoxel::test {
namespace {

using ImuFault = std::function<void(int index, ImuSample&)>;

/// Three seconds of a swaying IMU at 200 Hz, whose readings come in steps as a real one's do.
class SwayingImu : public io::ImuStream {
 public:
  explicit SwayingImu(ImuFault fault) : fault_(std::move(fault)) {}

  bool next(ImuSample& sample) override {
    const auto wave = [&](double size, double hz) {
      return 0.001 * std::round(1000 * size * std::sin(0.0314 * hz * index_));
    };
    sample = {index_ * TimeNs{5'000'000},
              {wave(0.2, 1.7), wave(0.1, 2.3), wave(1, 0.7)},
              {wave(2, 1.3), wave(1, 3.1), 9.8 + wave(8, 1.9)}};
    fault_(index_, sample);
    return index_++ < 600;
  }

 private:
  ImuFault fault_;
  int index_ = 0;
};

Reading read_swaying(ImuFault fault, bool negate = false) {
  io::Findings findings;
  io::InputOptions options;
  options.negate_acceleration = negate;
  io::ImuFeed feed({std::make_unique<SwayingImu>(std::move(fault)), "/imu", "m/s2", "rad/s"},
                   options, findings);
  Reading reading;
  feed.read_until(10'000'000'000, reading.imu);
  reading.info = findings.info();
  return reading;
}

TEST(ImuHealth, ASoundImuGetsNoWarningAndItsAccelerationCanBeReversed) {
  const Reading reading = read_swaying([](int, ImuSample&) {}, /*negate=*/true);
  EXPECT_EQ(joined(reading.info.warnings), "");
  EXPECT_EQ(reading.imu.at(0).acceleration_m_s2.z(), -9.8);
}

TEST(ImuHealth, ClippingIsNamedWithItsLimit) {
  const Reading reading = read_swaying([](int, ImuSample& sample) {
    sample.angular_rate_rad_s.z() = std::clamp(sample.angular_rate_rad_s.z(), -0.8, 0.8);
    sample.acceleration_m_s2.z() = std::min(sample.acceleration_m_s2.z(), 16.0);
  });
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"gyroscope of IMU /imu saturates",
                                                       "0.8 rad/s", "accelerometer", "16 m/s2"}));
}

TEST(ImuHealth, OnlyHeavyVibrationIsNamed) {
  const auto warnings_at = [](double size_m_s2) {
    return joined(read_swaying([=](int index, ImuSample& sample) {
                    sample.acceleration_m_s2.array() += size_m_s2 * std::sin(2.6 * index);
                  }).info.warnings);
  };
  EXPECT_EQ(warnings_at(4), "");
  EXPECT_TRUE(mentions(warnings_at(15), {"vibration", "--no-imu"}));
}

TEST(ImuHealth, ALoneSpikeIsDroppedAndALastingStepIsNot) {
  const Reading reading = read_swaying([](int index, ImuSample& sample) {
    if (index == 100 || index >= 590) sample.angular_rate_rad_s.x() += 30;
  });
  EXPECT_EQ(reading.imu.size(), 599);
  EXPECT_TRUE(mentions(joined(reading.info.warnings), {"lone spikes: 1;", "0.500000 s"}));
}

}  // namespace
}  // namespace rvoxel::test
