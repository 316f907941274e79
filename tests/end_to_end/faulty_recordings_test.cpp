// Whole runs on a simulated bag that has one fault.

#include <nlohmann/json.hpp>
#include <rvoxel/pipeline/run.hpp>

#include "core/so3.hpp"
#include "pipeline/checked_input.hpp"
#include "sim/simulator.hpp"
#include "sim/writers/writer.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace rvoxel::test {
namespace {

class FaultyRecording : public testing::Test {
 protected:
  static constexpr double kCleanAteM = 0.01;

  explicit FaultyRecording(int scans = 50)
      : simulator({.scene = "campus", .sensor = "os16", .scans = scans, .swing_deg_s = 60}) {
    config.run.path = folder / "data.bag";
    config.odometry.imu.T_imu_lidar = simulator.sensor().T_imu_lidar;
  }

  void record(const std::function<void(int, io::Frame&)>& fault) {
    const auto writer = sim::make_bag_writer(folder.path(), simulator.sensor());
    io::Frame frame;
    for (int scan = 0; scan < simulator.options().scans; ++scan) {
      simulator.render(scan, frame);
      fault(scan, frame);
      writer->add(frame, simulator.true_pose(scan));
    }
    writer->finish();
  }

  void record_with_imu(const std::function<void(ImuSample&)>& fault) {
    record([&](int /*scan*/, io::Frame& frame) { std::ranges::for_each(frame.imu, fault); });
  }

  void record_with_turned_imu(const Eigen::Matrix3d& turn, TimeNs late_ns) {
    record_with_imu([&](ImuSample& sample) {
      sample = {sample.time_ns + late_ns, turn * sample.angular_rate_rad_s,
                turn * sample.acceleration_m_s2};
    });
  }

  pipeline::Result run() const {
    pipeline::Request request;
    request.config = config;
    request.output.folder = folder / "out";
    request.output.overwrite = true;
    return pipeline::run(request);
  }

  Config found() const { return read_config(folder / "out/calibration.json"); }

  static void expect_mended(const pipeline::Result& result, const std::string& warning = "") {
    EXPECT_LT(result.accuracy.ate_m.value().rmse, kCleanAteM);
    EXPECT_FALSE(result.scans.back().gyroscope_bias_rad_s.isZero()) << "the IMU was not used";
    if (warning.empty()) {
      EXPECT_THAT(result.warnings, testing::IsEmpty());
    } else {
      EXPECT_THAT(result.warnings, testing::Contains(says(warning)));
    }
  }

  static void expect_imu_left_out(const pipeline::Result& result, const std::string& warning) {
    EXPECT_TRUE(result.scans.back().gyroscope_bias_rad_s.isZero());
    EXPECT_THAT(result.warnings, testing::Contains(says(warning, "The IMU is not used")));
  }

  TempDir folder;
  sim::Simulator simulator;
  Config config;
};

TEST_F(FaultyRecording, WithoutAFaultTheCheckChangesNoBit) {
  record([](int, io::Frame&) {});
  const pipeline::Result checked = run();
  expect_mended(checked);
  EXPECT_FALSE(exists(folder / "out/calibration.json"));
  folder.write("out/calibration.json", "the user's own");
  config.run.calibration = "off";
  EXPECT_EQ(run().scans.back().T_world_lidar.matrix(), checked.scans.back().T_world_lidar.matrix());
  EXPECT_EQ(read_file(folder / "out/calibration.json"), "the user's own");
}

/// Five seconds show the lever arm to some 3 cm only.
class LongerFaultyRecording : public FaultyRecording {
 protected:
  LongerFaultyRecording() : FaultyRecording(100) {}
};

TEST_F(LongerFaultyRecording, AnUnstatedRigIsFoundReportedAndSaved) {
  const Eigen::Matrix3d turn = so3::exp({2, -1, 0.7});
  record_with_turned_imu(turn, 270'000'000);
  config.odometry.imu.T_imu_lidar.reset();
  const pipeline::Result result = run();
  expect_mended(result);
  const Pose error = found().odometry.imu.T_imu_lidar.value().inverse() * Pose(turn) *
                     simulator.sensor().T_imu_lidar;
  EXPECT_LT(so3::log(error.linear()).norm(), 0.5 * kRadPerDeg);
  EXPECT_LT(error.translation().head<2>().norm(), 0.02);  // A swing about z hides the height.
  EXPECT_NEAR(found().input.imu_time_offset_s, -0.27, 0.002);
  const auto reported = nlohmann::json::parse(result.summary_json)["calibration"];
  EXPECT_EQ(reported["time_offset_s"], found().input.imu_time_offset_s);
  EXPECT_LT(reported["time_offset_sigma_s"], 0.002);
}

TEST_F(FaultyRecording, AWrongStatedExtrinsicIsNamedAlsoByInspection) {
  record_with_turned_imu(so3::exp({0, 0.3, 0}), 0);
  const pipeline::Result result = run();
  expect_imu_left_out(result, "17°");
  io::SourceInfo inspected;
  pipeline::add_checks(dataset::locate_recording(config.run), config, inspected);
  EXPECT_EQ(inspected.warnings, result.warnings);
  config.run.calibration = "always";
  expect_mended(run());
}

TEST_F(FaultyRecording, AnImuOnAnotherClockIsBroughtOntoTheLidars) {
  record([](int, io::Frame&) {});
  config.input.imu_file = folder / "imu.csv";
  std::string table = "timestamp_ns,gx,gy,gz,ax,ay,az\n";
  io::Frame frame;
  for (int scan = 0; scan < simulator.options().scans; ++scan) {
    simulator.render(scan, frame);
    for (const ImuSample& sample : frame.imu) {
      table += std::to_string(sample.time_ns + 500'000'000'000);
      for (const double rate : sample.angular_rate_rad_s) table += "," + std::to_string(rate);
      for (const double force : sample.acceleration_m_s2) table += "," + std::to_string(force);
      table += "\n";
    }
  }
  folder.write("imu.csv", table);
  expect_mended(run(), "another clock");
  EXPECT_NEAR(found().input.imu_time_offset_s, -500, 0.002);
}

TEST_F(FaultyRecording, AReversedAccelerationIsMended) {
  record_with_imu([](ImuSample& sample) { sample.acceleration_m_s2 *= -1; });
  expect_mended(run(), "left-handed");
  EXPECT_TRUE(found().input.negate_acceleration);
}

TEST_F(FaultyRecording, ADeadImuIsLeftOut) {
  record_with_imu([](ImuSample& sample) { sample = {sample.time_ns, {0, 0, 0}, {0, 0, 9.81}}; });
  expect_imu_left_out(run(), "dead");
}

TEST_F(FaultyRecording, AnImuWithoutGravityIsLeftOut) {
  // What is left has about the size of 1, as an acceleration in g has.
  record_with_imu([](ImuSample& sample) { sample.acceleration_m_s2.z() -= 9.81; });
  expect_imu_left_out(run(), "does not hold gravity");
}

TEST_F(FaultyRecording, StampsAtTheScansEndAreMended) {
  record([](int, io::Frame& frame) {
    const float scan_duration_s = -frame.scan.point_times_s.front();
    for (float& time_s : frame.scan.point_times_s) time_s += scan_duration_s;
  });
  expect_mended(run(), "input.point_time_origin=scan_end");
}

TEST_F(FaultyRecording, DeskewedScansAreToldFromAnImuThatIsHalfAScanLate) {
  record([&](int scan, io::Frame& frame) {
    const Pose T_end_world = simulator.true_pose(scan).pose.inverse();
    Eigen::Isometry3f T_end_then;
    const std::vector<float>& times_s = frame.scan.point_times_s;
    for (std::size_t i = 0; i < times_s.size(); ++i) {
      if (i % 64 == 0) {
        T_end_then = (T_end_world * simulator.true_pose(scan, std::llround(-1e9 * times_s[i])).pose)
                         .cast<float>();
      }
      Point& p = frame.scan.points[i];
      if (p.x == 0 && p.y == 0) continue;
      const Eigen::Vector3f moved = T_end_then * Eigen::Vector3f(p.x, p.y, p.z);
      p = {moved.x(), moved.y(), moved.z(), p.intensity};
    }
  });
  expect_mended(run(), "preprocess.deskew=false");
  EXPECT_FALSE(found().odometry.preprocess.deskew);
  record_with_turned_imu(Eigen::Matrix3d::Identity(), 50'000'000);
  expect_mended(run());
}

}  // namespace
}  // namespace rvoxel::test
