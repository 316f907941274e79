#pragma once

#include <filesystem>
#include <fstream>
#include <rvoxel/core/scan.hpp>
#include <span>
#include <vector>

#include "support/output_file.hpp"

namespace rvoxel::pipeline {

/// A point in the odometry's world, with its time from the scan's stamp.
struct HeldPoint : Point {
  float time_s = 0;
};

/// Holds the scans' points on disk until their poses are final. Its file loses its name at once, so
/// that nothing is left of it however the program ends.
class PointSpool {
 public:
  /// The file takes its room on the disk of `map_file`.
  explicit PointSpool(const std::filesystem::path& map_file);

  void add(std::span<const HeldPoint> points);

  /// The points of one scan after another, once all are added.
  std::vector<HeldPoint> next();

 private:
  RecordFile file_;
  std::ifstream reader_;
  std::vector<std::size_t> counts_;
  std::size_t read_ = 0;
};

}  // namespace rvoxel::pipeline
