#include "pipeline/held_scans.hpp"

#include <algorithm>
#include <utility>

#include "clouds/cloud_file.hpp"
#include "pipeline/scan_sample.hpp"

namespace rvoxel::pipeline {
namespace {

clouds::ScanPoint scan_point(const Eigen::Vector3d& p_m, float intensity, float time_s) {
  const Eigen::Vector3f p = p_m.cast<float>();
  return {{p.x(), p.y(), p.z(), intensity}, time_s};
}

}  // namespace

clouds::PlacedScan placed_scan_of(const SolvedScan& solved) {
  const ScanResult& result = solved.record.result;
  const std::vector<Point> points = solved.odometry.registered_points(solved.scan);
  const std::vector<float> times_s = registered_times_s(solved, solved.scan);
  const Pose T_lidar_world = result.T_world_lidar.inverse();
  clouds::PlacedScan scan = {result.time_ns, solved.record.number, result.T_world_lidar};
  scan.points.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point& p = points[i];
    scan.points.push_back(
        scan_point(T_lidar_world * Eigen::Vector3d(p.x, p.y, p.z), p.intensity, times_s[i]));
  }
  return scan;
}

HeldScans::HeldScans(const std::filesystem::path& beside, double spacing_m) : scratch_(beside) {
  if (spacing_m >= clouds::kLeastSpacingM) cells_.emplace(spacing_m, beside);
}

void HeldScans::add(clouds::PlacedScan scan, bool is_lost) {
  std::vector<clouds::ScanPoint> points = std::exchange(scan.points, {});
  if (cells_ && !is_lost) {
    std::erase_if(points,
                  [&](const auto& p) { return !cells_->take(scan.T_world_lidar * p.p_m()); });
    cells_->keep_to_budget();
  }
  for (const Point& point : points) {
    greatest_intensity_ = std::max(greatest_intensity_, point.intensity);
  }
  own_.push_back({std::move(scan), scratch_.add<clouds::ScanPoint>(points), !is_lost});
}

void HeldScans::adopt(Refined& refined) {
  for (std::size_t i = 0; i < own_.size(); ++i) {
    own_[i].scan.T_world_lidar = refined.record.poses[i];
    own_[i].correction = refined.corrections[i];
    own_[i].is_mapped = refined.corrections[i].has_value();
  }
  earlier_ = std::move(refined.earlier_scans);
}

void HeldScans::stop_adding() {
  cells_.reset();
  for (std::size_t i = 0; i < own_.size(); ++i) {
    if (own_[i].is_mapped) mapped_.push_back(i);
  }
}

clouds::PlacedScan HeldScans::own(std::size_t index) const {
  const Held& held = own_[index];
  clouds::PlacedScan scan = held.scan;
  scan.points = scratch_.get<clouds::ScanPoint>(held.points);
  if (!held.correction) return scan;
  const Pose T_lidar_world = scan.T_world_lidar.inverse();
  for (clouds::ScanPoint& p : scan.points) {
    p = scan_point(T_lidar_world * held.correction->in_world(p.p_m(), p.time_s), p.intensity,
                   p.time_s);
  }
  return scan;
}

std::vector<StampedPose> HeldScans::mapped_poses() const {
  std::vector<StampedPose> poses;
  poses.reserve(earlier_.size() + mapped_.size());
  for (const EarlierScan& scan : earlier_) poses.push_back({scan.time_ns, scan.T_world_lidar});
  for (const std::size_t i : mapped_) {
    poses.push_back({own_[i].scan.time_ns, own_[i].scan.T_world_lidar});
  }
  return poses;
}

clouds::PlacedScan HeldScans::mapped(std::size_t index) const {
  if (index >= earlier_.size()) return own(mapped_[index - earlier_.size()]);
  const EarlierScan& earlier = earlier_[index];
  clouds::PlacedScan scan = {earlier.time_ns, earlier.number, earlier.T_world_lidar};
  for (std::size_t i = 0; i < earlier.points.size(); ++i) {
    scan.points.push_back(scan_point(earlier.points[i], 0, 0));
  }
  return scan;
}

}  // namespace rvoxel::pipeline
