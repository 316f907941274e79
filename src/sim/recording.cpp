#include "sim/recording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <rvoxel/core/error.hpp>

#include "core/time.hpp"
#include "io/trajectory/writer.hpp"
#include "sim/receiver.hpp"
#include "sim/simulator.hpp"
#include "sim/writers/writer.hpp"
#include "support/output_file.hpp"
#include "support/shell.hpp"

namespace rvoxel::sim {
namespace {

namespace fs = std::filesystem;

/// Tells a reader of the folder that the data is not real, and us that it may be replaced.
constexpr const char* kLabelFile = "SIMULATED.md";

void clear_earlier_simulation(const fs::path& folder) {
  std::error_code error;
  const bool ours = fs::exists(folder / kLabelFile, error);
  for (const char* name : {"ground_truth.tum", "config.json", "true_imu_bias.csv", "sequences/00",
                           "poses/00.txt", "data.bag", "data.pcap", "data.json", "data.yaml",
                           "points.csv", "imu.csv", "gnss.csv", "ground_truth_enu.tum"}) {
    if (!fs::exists(folder / name, error)) continue;
    if (!ours) {
      throw InputError((folder / name).string() +
                       " exists and is not from an earlier simulation; give another --out");
    }
    fs::remove_all(folder / name, error);
    if (error) {
      throw InputError(fmt::format("cannot replace {}: {}; give another --out",
                                   (folder / name).string(), error.message()));
    }
  }
  // Only if they are empty; left behind, they would make a bag's folder look like KITTI's.
  for (const char* name : {"sequences", "poses"}) {
    if (ours) fs::remove(folder / name, error);
  }
}

std::string config_text(const Pose& T_imu_lidar) {
  std::string rows;
  for (int row = 0; row < 4; ++row) {
    // Adding zero turns -0 into 0.
    const Eigen::RowVector4d v = T_imu_lidar.matrix().row(row).array() + 0.0;
    rows += fmt::format("      [{}, {}, {}, {}]{}\n", v[0], v[1], v[2], v[3], row < 3 ? "," : "");
  }
  return "{\n  \"format_version\": 1,\n  \"imu\": {\n    \"T_imu_lidar\": [\n" + rows +
         "    ]\n  }\n}\n";
}

std::string bias_text(const Simulator& simulator, int scans) {
  std::string text =
      "time_ns,gyroscope_bias_x_rad_s,gyroscope_bias_y_rad_s,gyroscope_bias_z_rad_s,"
      "accelerometer_bias_x_m_s2,accelerometer_bias_y_m_s2,accelerometer_bias_z_m_s2\n";
  for (int scan = 0; scan < scans; ++scan) {
    const auto [gyroscope, accelerometer] = simulator.true_bias(scan);
    text += fmt::format("{},{:.7f},{:.7f}\n", simulator.true_pose(scan).time_ns,
                        fmt::join(gyroscope.data(), gyroscope.data() + 3, ","),
                        fmt::join(accelerometer.data(), accelerometer.data() + 3, ","));
  }
  return text;
}

std::unique_ptr<Writer> make_writer(const std::string& format, const fs::path& folder,
                                    const Sensor& sensor) {
  if (format == "kitti") return make_kitti_writer(folder);
  if (format == "bag") return make_bag_writer(folder, sensor);
  if (format == "livox-csv") return make_livox_csv_writer(folder);
  return sensor.name == "os16" ? make_ouster_writer(folder, sensor)
                               : make_velodyne_writer(folder, sensor);
}

void check_format(const std::string& format, const SimulationOptions& options) {
  if (format != "kitti" && format != "bag" && format != "livox-csv" && format != "pcap") {
    throw InputError("unknown format \"" + format + "\"; choose kitti, bag, livox-csv or pcap");
  }
  if (format == "pcap" && options.sensor != "os16" && options.sensor != "vlp16") {
    throw InputError("--format pcap needs a sensor that has packets; give --sensor os16 or vlp16");
  }
  if (format == "livox-csv" && options.jump_deg != 0) {
    throw InputError("--jump leaves no IMU samples for imu.csv; use --format kitti or bag");
  }
}

/// A reader stamps a scan at its last return, which under an open sky is not its last shot.
TimeNs last_return_before_stamp_ns(const Scan& scan) {
  for (std::size_t i = scan.point_times_s.size(); i-- > 0;) {
    if (is_return(scan.points[i])) return scan.time_ns - point_time_ns(scan, i);
  }
  return 0;
}

/// A Livox CSV has no frames of its own, and its reader may cut them anywhere. So it needs true
/// poses all through the scan, up to `end_before_ns` before the stamp.
void add_poses_during(const Simulator& simulator, int scan, TimeNs end_before_ns,
                      std::vector<StampedPose>& poses) {
  constexpr TimeNs kStepNs = 5'000'000;
  for (TimeNs before_ns = to_nanoseconds(kScanPeriodS) - kStepNs; before_ns > end_before_ns;
       before_ns -= kStepNs) {
    poses.push_back(simulator.true_pose(scan, before_ns));
  }
}

}  // namespace

RecordingSummary write_recording(SimulationOptions options, const std::string& format,
                                 const fs::path& folder, const std::function<bool(int)>& proceed) {
  check_format(format, options);
  check_receiver(options);
  options.like_kitti = format == "kitti";
  Simulator simulator(options);
  clear_earlier_simulation(folder);
  write_file(folder / kLabelFile,
             fmt::format("Simulated by rvoxel_sim: scene {}, sensor {}, seed {}.\n", options.scene,
                         options.sensor, options.seed));

  const std::unique_ptr<Writer> writer = make_writer(format, folder, simulator.sensor());
  RecordingSummary summary;
  io::Frame frame;
  std::vector<StampedPose> truth;
  do {
    const int scan = summary.scans++;
    simulator.render(scan, frame);
    const TimeNs before_ns = last_return_before_stamp_ns(frame.scan);
    if (format == "livox-csv" && scan > 0) add_poses_during(simulator, scan, before_ns, truth);
    truth.push_back(simulator.true_pose(scan, before_ns));
    writer->add(frame, truth.back());
  } while (proceed(summary.scans) && summary.scans < options.scans);
  writer->finish();

  for (std::size_t i = 1; i < truth.size(); ++i) {
    summary.path_m += (truth[i].pose.translation() - truth[i - 1].pose.translation()).norm();
  }
  if (simulator.has_imu())
    write_file(folder / "true_imu_bias.csv", bias_text(simulator, summary.scans));
  write_file(folder / "config.json", config_text(simulator.sensor().T_imu_lidar));
  write_file(folder / "ground_truth.tum", io::tum_text(truth));
  if (options.fix_sigma_m) {
    std::vector<StampedPose> at_scans(summary.scans);
    for (int scan = 0; scan < summary.scans; ++scan) at_scans[scan] = simulator.true_pose(scan);
    write_file(folder / "gnss.csv", fixes_text(at_scans, options));
    for (StampedPose& stamped : truth) stamped.pose = T_local_world() * stamped.pose;
    write_file(folder / "ground_truth_enu.tum", io::tum_text(truth));
  }
  return summary;
}

std::string run_command(const std::string& format, const fs::path& folder) {
  const auto file = [&](const std::string& name) {
    return shell_argument((folder / name).string());
  };
  const std::string fixes = exists(folder / "gnss.csv") ? " --gnss " + file("gnss.csv") : "";
  if (format == "kitti") {
    return "rvoxel_run --dataset kitti --seq 00 --data " + shell_argument(folder.string()) + fixes;
  }
  const std::string input = format == "livox-csv" ? file("points.csv") + " --imu " + file("imu.csv")
                                                  : file("data." + format);
  return fmt::format("rvoxel_run {} --config {} --gt {}{}", input, file("config.json"),
                     file("ground_truth.tum"), fixes);
}

}  // namespace rvoxel::sim
