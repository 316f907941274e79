#include "refine/windows.hpp"

#include <cmath>
#include <utility>

#include "core/cell_hash.hpp"
#include "refine/batches.hpp"

namespace rvoxel::refine {

Windows::Windows(std::span<KeptScan> scans, std::span<const Pose> poses, double edge_m,
                 double shift_m)
    : scans_(scans), poses_(poses), edge_m_(edge_m), shift_m_(shift_m) {
  CellHash<std::size_t> numbers;  // From 1.
  const auto enter = [&](const std::vector<Cube>& reached) {
    for (const Cube& cube : reached) {
      const Eigen::Array3d index = (cube.corner_m.array() - shift_m) / edge_m;
      std::size_t& number = numbers[cell_key(std::llround(index.x()), std::llround(index.y()),
                                             std::llround(index.z()))];
      if (number == 0) {
        cubes_.push_back({cube.corner_m, {}});
        number = cubes_.size();
      }
      cubes_[number - 1].runs.push_back(cube.runs.front());
    }
  };
  in_batches(
      scans.size(), [] {}, [&](std::size_t i) { return sort_scan(scans[i], i); }, enter);
}

std::vector<Windows::Cube> Windows::sort_scan(KeptScan& scan, std::size_t number) const {
  if (!scan.is_placed) return {};
  const Eigen::Matrix3d turn = poses_[number].linear() / edge_m_;
  const Eigen::Array3d sensor = (poses_[number].translation().array() - shift_m_) / edge_m_;
  // From a cube that lies below all points, so that cutting off the fraction rounds down.
  const Eigen::Array3d base = sensor.floor() - 1024;
  const Eigen::Vector3d start = sensor - base;

  std::vector<Cube> cubes;
  CellHash<std::uint32_t> numbers;  // From 1.
  std::vector<std::uint32_t> places(scan.points.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Eigen::Vector3i index = (start + turn * scan.points[i]).cast<int>();
    std::uint32_t& cube = numbers[cell_key(index.x(), index.y(), index.z())];
    if (cube == 0) {
      cubes.push_back({(base + index.array().cast<double>()) * edge_m_ + shift_m_,
                       {{static_cast<std::uint32_t>(number), 0, 0}}});
      cube = static_cast<std::uint32_t>(cubes.size());
    }
    places[i] = cube - 1;
    ++cubes[cube - 1].runs.front().end;
  }
  std::uint32_t begin = 0;
  for (Cube& cube : cubes) {
    Run& run = cube.runs.front();
    run.begin = begin;
    begin += std::exchange(run.end, begin);
  }
  for (std::uint32_t& place : places) place = cubes[place].runs.front().end++;
  scan.points.reorder(places);
  return cubes;
}

Window Windows::operator[](std::size_t index) const {
  const Cube& cube = cubes_[index];
  Window window = {cube.corner_m, edge_m_, {}, {}, {}};
  std::size_t points = 0;
  for (const Run& run : cube.runs) points += run.end - run.begin;
  window.points.reserve(points);
  for (const Run& run : cube.runs) {
    const auto view = static_cast<std::uint32_t>(window.scans.size());
    const Eigen::Matrix3d turn = poses_[run.scan].linear();
    const Eigen::Vector3d sensor_m = poses_[run.scan].translation() - cube.corner_m;
    window.scans.push_back(run.scan);
    window.sensors_m.push_back(sensor_m);
    const PackedCloud& cloud = scans_[run.scan].points;
    for (std::uint32_t i = run.begin; i < run.end; ++i) {
      window.points.push_back({(sensor_m + turn * cloud[i]).cast<float>(), view});
    }
  }
  return window;
}

}  // namespace rvoxel::refine
