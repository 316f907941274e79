#include <unistd.h>

#include <cmath>

#include "fuzz/seeds.hpp"
#include "io/packet_writers.hpp"

namespace rvoxel::test {
namespace {

std::string stored(const char* path) {
  return start_of_file(std::filesystem::path(RVOXEL_SOURCE_DIR) / path);
}

std::string fix_message(Wire wire, TimeNs stamp_ns) {
  WireWriter fix(wire);
  fix.header(stamp_ns).put<std::int8_t>(0).put<std::uint16_t>(1).doubles({48.1, 9.2, 300});
  return fix.doubles({1, 0, 0, 0, 4, 0, 0, 0, 9}).put<std::uint8_t>(2).bytes();
}

std::string transforms_message(Wire wire) {
  WireWriter links(wire);
  links.count_of_structures(1).header(0, "frame").text("lidar");
  return links.doubles({1, 2, 3, 0, 0, 0, 1}).bytes();
}

/// With ground truth, fixes and a LiDAR that has a frame of its own.
BagMessages full_recording(Wire wire, int scans) {
  BagMessages messages = {
      {"/tf_static", "tf2_msgs/TFMessage", kBagStartNs, transforms_message(wire)}};
  for (BagMessage message : short_recording(wire, scans)) {
    const TimeNs time_ns = message.arrival_ns;
    if (message.topic == "/points") {
      message.data.replace(message.data.find("frame"), 5, "lidar");
      messages.push_back({"/fix", "sensor_msgs/NavSatFix", time_ns, fix_message(wire, time_ns)});
      messages.push_back(
          {"/ground_truth", "nav_msgs/Odometry", time_ns, pose_message(wire, time_ns, 1, true)});
    }
    messages.push_back(message);
  }
  return messages;
}

/// A LiDAR that publishes each quarter of a turn by itself.
BagMessages quarter_turns() {
  BagMessages messages;
  for (TimeNs quarter = 0; quarter < 10; ++quarter) {
    std::vector<TimedPoint> points;
    for (TimeNs i = 52 * quarter; i < 52 * (quarter + 1); ++i) {
      const float angle_rad = static_cast<float>(i) * 0.0302F;
      points.push_back(
          {{5 * std::cos(angle_rad), 5 * std::sin(angle_rad), 0.1F * static_cast<float>(i % 4), 1},
           kBagStartNs + i * kScanNs / 208});
    }
    const TimeNs stamp_ns = points.front().time_ns;
    std::vector<CloudColumn> columns = columns_of(points);
    columns.push_back(time_column(points, "t", 6, stamp_ns, 1));
    messages.push_back(
        {"/points", kCloudType, stamp_ns, point_cloud2(Wire::kRos1, stamp_ns, columns)});
  }
  return messages;
}

void add_bags(Seeds& seeds) {
  const auto add = [&](const std::string& bytes) { seeds.push_back({"recording", bytes}); };
  const BagMessages ros1 = full_recording(Wire::kRos1, 2);
  const BagMessages ros2 = full_recording(Wire::kCdr, 2);
  for (const char* method : {"none", "bz2", "lz4"}) add(ros1_bag(ros1, {method}));
  for (const char* method : {"none", "zstd"}) add(mcap_bag(ros2, Wire::kCdr, {method}));
  add(ros1_bag(ros1, {.killed = true}));
  add(ros1_bag(quarter_turns()));
  add(mcap_bag(ros2, Wire::kCdr, {.crcs = true}));
  add(mcap_bag(ros2, Wire::kCdr, {.indexed = false, .messages_per_chunk = 0}));
  add(ouster_cloud(Wire::kCdr, kBagStartNs));
  add(compressed("zstd", mcap_bag(ros2, Wire::kCdr)));
  BagMessages changed = ros2;
  for (BagMessage& message : changed) message.data = compressed("zstd", message.data);
  add(mcap_bag(changed, Wire::kCdr));
  changed.clear();
  for (const TimeNs scan : {0, 1, 2, 900'000'000, 900'000'001}) {  // The clock is set ahead.
    const TimeNs time_ns = kBagStartNs + scan * kScanNs;
    changed.push_back({"/imu", kImuType, time_ns, imu_message(Wire::kRos1, time_ns)});
    changed.push_back({"/livox", "livox_ros_driver/CustomMsg", time_ns,
                       livox_cloud(Wire::kRos1, time_ns, time_ns)});
  }
  add(ros1_bag(changed));
  const auto middle = ros2.begin() + std::ssize(ros2) / 2;
  add(named_file("metadata.yaml", "relative_file_paths:\n- a_0.mcap\n- a_2.mcap\n") +
      named_file("a_0.mcap", mcap_bag({ros2.begin(), middle}, Wire::kCdr)) +
      named_file("a_1.mcap", mcap_bag({middle, ros2.end()}, Wire::kCdr)));
  const auto database =
      std::filesystem::temp_directory_path() / (std::to_string(getpid()) + ".db3");
  write_sqlite_bag(database, ros2);
  add(named_file("a.db3", start_of_file(database)));
  remove(database);
}

std::string pcd_header(const char* data) {
  return std::string(
             "# .PCD v0.7\nFIELDS x y z time\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\n") +
         "WIDTH 2\nHEIGHT 1\nPOINTS 2\nDATA " + data + "\n";
}

std::string ply_header(const char* format) {
  return std::string("ply\nformat ") + format +
         " 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\n"
         "property float time\nelement face 0\nproperty list uchar int "
         "vertex_indices\nend_header\n";
}

/// Records of x, y, z and a fourth number, along a ring.
std::string float_records(int points) {
  WireWriter records;
  for (int i = 0; i < points; ++i) {
    const float angle_rad = 0.01F * static_cast<float>(i);
    records.put(9 * std::cos(angle_rad))
        .put(9 * std::sin(angle_rad))
        .put(-1.5F)
        .put(angle_rad / 10);
  }
  return records.bytes();
}

std::vector<std::string> cloud_files() {
  const std::string rows = "1 2 3 0\n4 5 6 0.05\n";
  const std::string unpacked = WireWriter().u32(33).u32(32).put<char>(31).bytes();
  return {pcd_header("ascii") + rows, pcd_header("binary") + float_records(2),
          pcd_header("binary_compressed") + unpacked + float_records(2), ply_header("ascii") + rows,
          ply_header("binary_little_endian") + float_records(2)};
}

constexpr const char* kImuRows =
    "time,wx,wy,wz,ax,ay,az\n10.0,0,0,0.1,0,0,9.8\n10.05,0,0,0.1,0,0,9.8\n10.11,0,0,0.1,0,0.1,9."
    "7\n";
constexpr const char* kDates = "2011-09-26 13:10:51.158069617\n2011-09-26 13:10:51.258069617\n";
constexpr const char* kKittiPoses = "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 1.5 0 1 0 0 0 0 1 0\n";
constexpr const char* kKittiCalibration = "Tr: 0 -1 0 0 0 0 -1 -0.1 1 0 0 -0.3\n";

void add_folders(Seeds& seeds) {
  const auto add = [&](const std::string& bytes) { seeds.push_back({"recording", bytes}); };
  const auto two_files = [](const std::string& stem, const char* ending, const std::string& bytes) {
    return named_file(stem + "0" + ending, bytes) + named_file(stem + "1" + ending, bytes);
  };
  for (const std::string& cloud : cloud_files()) {
    add(two_files("1700000000.", cloud.starts_with("ply") ? ".ply" : ".pcd", cloud));
  }
  const std::string scan = float_records(120);
  for (const char* layout : {"nclt", "boreas", "x,y:f32,z,time_ns:u32"}) {
    add(two_files("", ".bin", scan) + named_file("layout", layout));
  }
  add(two_files("scan_2024-05-03-10-20-30.", "00.bin", scan));
  add(two_files("", ".bin", scan) + named_file("times.txt", "10.0\n10.1\n") +
      named_file("imu.csv", kImuRows));
  add(two_files("velodyne/00000", ".bin", scan) + named_file("times.txt", "0.0e+00\n1.0e-01\n") +
      named_file("calib.txt", kKittiCalibration) + named_file("poses.txt", kKittiPoses));
  std::string drive =
      two_files("velodyne_points/data/", ".txt", "9 1 -1 0.5\n-9 2 -1 0.5\n") +
      named_file("calib_imu_to_velo.txt", "R: 1 0 0 0 1 0 0 0 1\nT: -0.8 0.3 -0.8\n");
  for (const char* name : {"oxts/timestamps", "velodyne_points/timestamps",
                           "velodyne_points/timestamps_start", "velodyne_points/timestamps_end"}) {
    drive += named_file(name + std::string(".txt"), kDates);
  }
  add(drive +
      two_files("oxts/data/", ".txt",
                "49 8.4 112 0 0 1 1 1 1 0 0 0 0 9.8 0 0 9.8 0 0 0 0 0 0 0.1 0.1 4 9 5 5 6\n"));
  for (const std::string time_type : {"0", "4"}) {
    std::string livox =
        "Version,Timestamp Type,Data Type,Timestamp,X,Y,Z,Reflectivity,Tag,Ori_x,Ori_y,Ori_z\n";
    for (int i = 0; i < 30; ++i) {
      livox += "5," + time_type + (i % 3 == 2 ? ",6," : ",2,") +
               std::to_string(700'000'000 + i / 3 * 25'000'000) + ",1.05,-0.4,0.3,113,16,0,0,1\n";
    }
    add(livox);
  }
}

/// The blocks of the larger Velodynes take turns between banks of 32 lasers.
Traffic in_banks(Traffic traffic, int banks) {
  for (Sent& sent : traffic) {
    for (std::size_t block = 0; block < 12; ++block) {
      sent.payload[100 * block + 1] = static_cast<char>(0xEE - 0x11 * (block % banks));
    }
  }
  return traffic;
}

void add_packets(Seeds& seeds) {
  for (const auto& [sensor_file, traffic] :
       {std::pair{ouster_metadata(), ouster_packets(1)},
        {"", VelodyneSender{.block_us = 55.296, .product_id = 0x28}.packets(0.002)},
        {velodyne_calibration(true, 64), in_banks(VelodyneSender().packets(0.003), 2)},
        {velodyne_calibration(false, 128), in_banks(VelodyneSender().packets(0.003), 4)},
        {"", VelodyneSender{.view = 500}.packets(0.4)},
        {velodyne_calibration(true), VelodyneSender().packets(0.004)},
        {velodyne_calibration(false), VelodyneSender{.has_two_returns = true}.packets(0.003)}}) {
    for (const std::string& recording :
         {capture_of(traffic), capture_of(traffic, {.is_pcapng = true, .is_ipv6 = true}),
          mcap_bag(driver_messages(traffic, Wire::kCdr), Wire::kCdr)}) {
      seeds.push_back({"packets", with_sensor_file(sensor_file, recording)});
    }
  }
  seeds.push_back(
      {"recording", named_file("db.xml", velodyne_calibration(true)) +
                        named_file("a.pcap", capture_of(VelodyneSender().packets(0.003)))});
  seeds.push_back({"recording", named_file("a.json", ouster_metadata()) +
                                    named_file("a.pcap", capture_of(ouster_packets(1)))});
  Traffic newer_imu = ouster_packets(1);
  for (Sent& sent : newer_imu) {
    if (sent.port == 7503) sent.payload.assign(200, '\1');
  }
  seeds.push_back({"packets", with_sensor_file(ouster_metadata(),
                                               ros1_bag(driver_messages(newer_imu, Wire::kRos1)))});
}

void add_messages(Seeds& seeds) {
  const std::vector<TimedPoint> points = points_from(kBagStartNs);
  std::vector<CloudColumn> columns = columns_of(points);
  columns.push_back(time_column(points, "timestamp", 8, 0, 1e9));
  for (const Wire wire : {Wire::kRos1, Wire::kCdr, Wire::kCdrBigEndian, Wire::kXcdr2}) {
    for (const std::string& message :
         {point_cloud2(wire, kBagStartNs, columns, {.height = 2}), ouster_cloud(wire, kBagStartNs),
          livox_cloud(wire, kBagStartNs, kBagStartNs), imu_message(wire, kBagStartNs),
          pose_message(wire, kBagStartNs, 1, /*child_frame=*/true), fix_message(wire, kBagStartNs),
          transforms_message(wire)}) {
      seeds.push_back({"message", message});
    }
  }
}

void add_texts(Seeds& seeds) {
  const std::pair<char, std::string> texts[] = {
      {'p', kKittiPoses},
      {'p', "# time x y z qx qy qz qw\n1.5 1 2 3 0 0 0 1\n1.6 1 2 3.1 0 0 0.6 0.8\n"},
      {'p',
       "time [ms];x;y;z;roll [deg];pitch [deg];yaw [deg]\n15;1,5;2;3;0;0;90\n16;2;2;3;0;1;91\n"},
      {'p', "time,latitude,longitude,altitude,status\n1.0,48.1,9.2,300,2\n2.0,48.1,9.2001,301,0\n"},
      {'f', "time,latitude,longitude,altitude,sigma\n1.0,48.1,9.2,300,2\n2.0,48.1,9.2001,301,1\n"},
      {'f', "time x y z\n1 4200000 680000 4730000\n2 4200001 680000 4730000\n"},
      {'f', "time,lat,lon,alt,status\n1.0,48.1,9.2,300,FLOAT\n2.0,48.1,9.2001,,2\n"},
      {'c',
       "```json\n{'run': {'seed': 3,}, \"imu.T_imu_lidar\": [[1,0,0,0],[0,1,0,0],[0,0,1,0]]}\n```"},
      {'p',
       "GPSTime,easting,northing,altitude,vel_east,roll,pitch,heading\n1606417097528152,623425.5,"
       "4848820.9,153.9,7,0.1,0.2,0.3\n"},
      {'p',
       "time,lat,lon,alt,status.status,position_covariance0,position_covariance4,position_"
       "covariance8\n1,48,9,3,2,1,1,1\n2,48,9,3,-1,0,0,0\n3,48,9,3,0,900,900,900\n"},
      {'p', "1326030975000000,nan,nan,nan,nan,nan,nan\n1326030975100000,1,2,3,0.1,0.2,0.3\n"},
      {'p', "1 0 0\n0 1 0\n0 0 1\n\n0.1\n0.2\n0.3\n\nbag_time: 383s"},
      {'t', kDates},
      {'i', kImuRows},
      {'k', kKittiCalibration},
      {'c', stored("tests/sweep/format_1/sweep/jobs/00_oracle/config.json")},
      {'c', "Rig 3\n{\"Map\": {\"voxel_size_m\": \"0.5\"}, // fine\n \"run.dataset\": \"kitti\"}"},
      {'s', "imu.T_imu_lidar=0.1,0,0,0,0,0,1"},
      {'s', "input.bin_layout=x,y,z,ring:u16,time_s:f64"},
      {'e', stored("tests/sweep/format_1/experiment.json")},
      {'b', stored("tests/sweep/format_1/baseline.json")},
      {'b', stored("tests/sweep/format_2/baseline.json")}};
  for (const auto& [kind, text] : texts) seeds.push_back({"text", kind + text});
}

void add_maps(Seeds& seeds) {
  constexpr std::size_t kHeaderBytes = 20;
  constexpr std::size_t kChecksumBytes = 4;
  const std::string map = stored("tests/site/format_1/sample.rvmap");
  seeds.push_back({"map", map});
  seeds.push_back({"map", map.substr(kHeaderBytes, map.size() - kHeaderBytes - kChecksumBytes)});
  std::string las = stored("tests/survey/format_1/map.las");
  seeds.push_back({"map", las});
  // The same record, taken for GeoTIFF's keys.
  seeds.push_back({"map", las.replace(las.find("LASF_Projection") + 16, 2, "\xAF\x87")});
  for (const std::string& cloud : cloud_files()) seeds.push_back({"map", cloud});
}

}  // namespace

Seeds made_up_seeds() {
  Seeds seeds;
  for (const auto add : {add_bags, add_folders, add_packets, add_messages, add_texts, add_maps}) {
    add(seeds);
  }
  return seeds;
}

}  // namespace rvoxel::test
