#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "core/time.hpp"
#include "io/trajectory/writer.hpp"
#include "sim/mesh.hpp"
#include "sim/writers/writer.hpp"
#include "support/output_file.hpp"

namespace rvoxel::sim {
namespace {

/// A camera that looks ahead (x right, y down, z forward), mounted a little askew.
Pose camera_from_lidar() {
  Pose T_lidar_camera = make_pose({0.3, 0.02, -0.08}, 0.004, 0.012, -0.007);
  T_lidar_camera.linear() *= Eigen::Matrix3d{{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}};
  return T_lidar_camera.inverse();
}

class KittiWriter : public Writer {
 public:
  explicit KittiWriter(std::filesystem::path folder) : folder_(std::move(folder)) {
    make_folder(sequence() / "velodyne");
    std::string calibration;
    for (int camera = 0; camera < 4; ++camera) {
      calibration += fmt::format("P{}: 700 0 600 {} 0 700 180 0 0 0 1 0\n", camera,
                                 camera % 2 == 0 ? 0 : -378);
    }
    write_file(sequence() / "calib.txt", calibration + "Tr: " + io::kitti_row(T_camera_lidar_));
  }

  void add(const io::Frame& frame, const StampedPose& truth) override {
    returns_.clear();
    std::copy_if(frame.scan.points.begin(), frame.scan.points.end(), std::back_inserter(returns_),
                 is_return);
    RecordFile(sequence() / "velodyne" / fmt::format("{:06}.bin", scans_++))
        .write({reinterpret_cast<const char*>(returns_.data()), returns_.size() * sizeof(Point)});
    times_ += fmt::format("{:e}\n", to_seconds(truth.time_ns));
    poses_ += io::kitti_row(T_camera_lidar_ * truth.pose * T_camera_lidar_.inverse());
  }

  void finish() override {
    write_file(sequence() / "times.txt", times_);
    write_file(folder_ / "poses" / "00.txt", poses_);
  }

 private:
  std::filesystem::path sequence() const { return folder_ / "sequences" / "00"; }

  std::filesystem::path folder_;
  Pose T_camera_lidar_ = camera_from_lidar();
  int scans_ = 0;
  std::vector<Point> returns_;
  std::string times_;
  std::string poses_;
};

}  // namespace

std::unique_ptr<Writer> make_kitti_writer(const std::filesystem::path& folder) {
  return std::make_unique<KittiWriter>(folder);
}

}  // namespace rvoxel::sim
