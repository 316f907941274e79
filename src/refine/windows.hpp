#pragma once

#include <span>
#include <vector>

#include "refine/kept_scan.hpp"

namespace rvoxel::refine {

/// A point of a window, from the window's corner and along the world's axes.
struct WindowPoint {
  Eigen::Vector3f p_m;
  std::uint32_t view;  ///< Into the window's `scans`.
};

/// All that any scan saw of one cube of the world.
struct Window {
  Eigen::Vector3d corner_m;
  double edge_m = 0;
  std::vector<std::size_t> scans;          ///< In rising order.
  std::vector<Eigen::Vector3d> sensors_m;  ///< Where each of them was, from the corner.
  std::vector<WindowPoint> points;         ///< In the order of their scans.
};

/// Divides the world into cubes, so that the map is only ever built a cube at a time.
class Windows {
 public:
  /// Sorts the points of each placed scan by their cube. `shift_m` moves the grid along every axis.
  /// The scans and poses must stay as they are while this is in use.
  Windows(std::span<KeptScan> scans, std::span<const Pose> poses, double edge_m, double shift_m);

  std::size_t size() const { return cubes_.size(); }
  Window operator[](std::size_t index) const;

 private:
  struct Run {
    std::uint32_t scan;
    std::uint32_t begin;
    std::uint32_t end;
  };
  struct Cube {
    Eigen::Vector3d corner_m;
    std::vector<Run> runs;
  };
  /// A cube with a single run for each that the scan reaches.
  std::vector<Cube> sort_scan(KeptScan& scan, std::size_t number) const;

  std::span<const KeptScan> scans_;
  std::span<const Pose> poses_;
  double edge_m_;
  double shift_m_;
  std::vector<Cube> cubes_;
};

}  // namespace rvoxel::refine
