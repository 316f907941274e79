#include "sim/writers/bag_file.hpp"
#include "sim/writers/writer.hpp"

namespace rvoxel::sim {
namespace {

/// The definition of a type that another one uses.
std::string nested(const std::string& name, const std::string& fields) {
  return std::string(80, '=') + "\nMSG: " + name + "\n" + fields;
}

struct MessageTypes {
  std::string header = nested("std_msgs/Header", "uint32 seq\ntime stamp\nstring frame_id\n");
  std::string xyz = "float64 x\nfloat64 y\nfloat64 z\n";
  std::string quaternion = nested("geometry_msgs/Quaternion", xyz + "float64 w\n");

  Ros1Type cloud{
      "sensor_msgs/PointCloud2", "1158d486dd51d683ce2f1be655c3c181",
      "std_msgs/Header header\nuint32 height\nuint32 width\nsensor_msgs/PointField[] fields\n"
      "bool is_bigendian\nuint32 point_step\nuint32 row_step\nuint8[] data\nbool is_dense\n" +
          header +
          nested("sensor_msgs/PointField",
                 "uint8 INT8=1\nuint8 UINT8=2\nuint8 INT16=3\nuint8 UINT16=4\nuint8 INT32=5\n"
                 "uint8 UINT32=6\nuint8 FLOAT32=7\nuint8 FLOAT64=8\n"
                 "string name\nuint32 offset\nuint8 datatype\nuint32 count\n")};
  Ros1Type imu{"sensor_msgs/Imu", "6a62c6daae103f4ff57a132d6f95cec2",
               "std_msgs/Header header\n"
               "geometry_msgs/Quaternion orientation\nfloat64[9] orientation_covariance\n"
               "geometry_msgs/Vector3 angular_velocity\nfloat64[9] angular_velocity_covariance\n"
               "geometry_msgs/Vector3 linear_acceleration\n"
               "float64[9] linear_acceleration_covariance\n" +
                   header + quaternion + nested("geometry_msgs/Vector3", xyz)};
  Ros1Type pose{"geometry_msgs/PoseStamped", "d3812c3cbc69362b77dc0b19b345f8f5",
                "std_msgs/Header header\ngeometry_msgs/Pose pose\n" + header +
                    nested("geometry_msgs/Pose",
                           "geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation\n") +
                    nested("geometry_msgs/Point", xyz) + quaternion};
};

Ros1Bytes message_header(TimeNs stamp_ns, const std::string& frame) {
  Ros1Bytes message;
  message.put_count(0).put_time(stamp_ns).put_text(frame);
  return message;
}

/// Stamped at the first point, from which `t` counts nanoseconds.
std::string cloud_message(const Scan& scan) {
  constexpr std::uint8_t kUint32 = 6;
  constexpr std::uint8_t kFloat32 = 7;
  constexpr std::size_t kPointBytes = sizeof(Point) + sizeof(std::uint32_t);
  const TimeNs first_ns = point_time_ns(scan, 0);
  const std::size_t count = scan.points.size();

  Ros1Bytes message = message_header(first_ns, "lidar");
  const std::array<std::string, 5> fields = {"x", "y", "z", "intensity", "t"};
  message.put_count(1).put_count(count).put_count(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    message.put_text(fields[i]).put_count(4 * i).put(fields[i] == "t" ? kUint32 : kFloat32);
    message.put_count(1);
  }
  message.put(false).put_count(kPointBytes).put_count(kPointBytes * count);
  message.put_count(kPointBytes * count);
  for (std::size_t i = 0; i < count; ++i) {
    Point point = scan.points[i];
    point.intensity = std::round(255 * point.intensity);
    message.put(point, static_cast<std::uint32_t>(point_time_ns(scan, i) - first_ns));
  }
  return message.put(false).str();
}

std::string imu_message(const ImuSample& sample) {
  constexpr std::array<double, 9> kUnknown{};
  constexpr std::array<double, 9> kNotMeasured{-1};
  return message_header(sample.time_ns, "imu")
      .put(0.0, 0.0, 0.0, 1.0, kNotMeasured)
      .put(sample.angular_rate_rad_s, kUnknown, sample.acceleration_m_s2, kUnknown)
      .str();
}

std::string pose_message(const StampedPose& truth) {
  const Eigen::Vector3d position_m = truth.pose.translation();
  const Eigen::Quaterniond q(truth.pose.linear());
  return message_header(truth.time_ns, "world").put(position_m, q.x(), q.y(), q.z(), q.w()).str();
}

class BagWriter : public Writer {
 public:
  BagWriter(const std::filesystem::path& folder, const Sensor& sensor)
      : bag_(folder / "data.bag"),
        lidar_topic_(sensor.rosette ? "/livox/lidar" : "/lidar/points"),
        imu_topic_(sensor.rosette ? "/livox/imu" : "/imu/data") {}

  void add(const io::Frame& frame, const StampedPose& truth) override {
    const auto add_imu = [&](bool after_scan) {
      for (const ImuSample& sample : frame.imu) {
        if ((sample.time_ns > frame.scan.time_ns) != after_scan) continue;
        bag_.add(imu_topic_, types_.imu, sample.time_ns, imu_message(sample));
      }
    };
    // A recorder receives a cloud when its last point has been measured.
    add_imu(false);
    bag_.add(lidar_topic_, types_.cloud, frame.scan.time_ns, cloud_message(frame.scan));
    bag_.add("/ground_truth", types_.pose, frame.scan.time_ns, pose_message(truth));
    add_imu(true);
    bag_.end_chunk();
  }

  void finish() override { bag_.commit(); }

 private:
  BagFile bag_;
  MessageTypes types_;
  std::string lidar_topic_;
  std::string imu_topic_;
};

}  // namespace

std::unique_ptr<Writer> make_bag_writer(const std::filesystem::path& folder, const Sensor& sensor) {
  return std::make_unique<BagWriter>(folder, sensor);
}

}  // namespace rvoxel::sim
