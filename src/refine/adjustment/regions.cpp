#include "refine/adjustment/regions.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "core/cell_hash.hpp"
#include "refine/batches.hpp"

namespace rvoxel::refine {

Regions::Regions(std::span<Keyframe> keyframes, std::span<const Pose> poses,
                 std::span<const std::optional<int>> parts, double voxel_m, double shift_m,
                 std::vector<double> shares, const Held& held)
    : keyframes_(keyframes),
      poses_(poses),
      edge_m_(kVoxelsPerRegion * voxel_m),
      shift_m_(shift_m),
      shares_(std::move(shares)),
      held_(held) {
  shares_.resize(keyframes.size(), 1);
  std::map<int, CellHash<std::size_t>> numbers;  // By the part, and from 1.
  const auto enter = [&](const std::vector<Cube>& reached) {
    for (const Cube& cube : reached) {
      const Eigen::Array3d index = (cube.corner_m.array() - shift_m) / edge_m_;
      const CellKey key =
          cell_key(std::llround(index.x()), std::llround(index.y()), std::llround(index.z()));
      std::size_t& number = numbers[parts[cube.runs.front().keyframe].value()][key];
      if (number == 0) {
        cubes_.push_back({cube.corner_m, {}});
        number = cubes_.size();
      }
      cubes_[number - 1].runs.push_back(cube.runs.front());
    }
  };
  const auto cubes_of = [&](std::size_t k) {
    return parts[k] ? sort_points(keyframes[k].points, k) : std::vector<Cube>();
  };
  in_batches(
      keyframes.size(), [] {}, cubes_of, enter);
}

std::vector<Regions::Cube> Regions::sort_points(PackedCloud& points, std::size_t number) const {
  const Eigen::Matrix3d turn = poses_[number].linear() / edge_m_;
  const Eigen::Array3d sensor = (poses_[number].translation().array() - shift_m_) / edge_m_;
  // From a cube that lies below all points, so that cutting off the fraction rounds down.
  const Eigen::Array3d base = sensor.floor() - 1024;
  const Eigen::Vector3d start = sensor - base;

  std::vector<Cube> cubes;
  CellHash<std::uint32_t> numbers;                   // From 1.
  std::vector<std::uint32_t> places(points.size());  // At first its cube's number, if it is taken.
  const double step = 1 / shares_[number];
  for (double at = 0; at < static_cast<double>(places.size()); at += step) {
    const auto i = static_cast<std::size_t>(at);
    const Eigen::Vector3i index = (start + turn * points[i]).cast<int>();
    std::uint32_t& cube = numbers[cell_key(index.x(), index.y(), index.z())];
    if (cube == 0) {
      cubes.push_back({(base + index.array().cast<double>()) * edge_m_ + shift_m_,
                       {{static_cast<std::uint32_t>(number), 0, 0}}});
      cube = static_cast<std::uint32_t>(cubes.size());
    }
    places[i] = cube;
    ++cubes[cube - 1].runs.front().end;
  }
  std::uint32_t begin = 0;
  for (Cube& cube : cubes) {
    Run& run = cube.runs.front();
    run.begin = begin;
    begin += std::exchange(run.end, begin);
  }
  for (std::uint32_t& place : places)
    place = place == 0 ? begin++ : cubes[place - 1].runs.front().end++;
  points.reorder(places);
  return cubes;
}

Region Regions::operator[](std::size_t index) const {
  const Cube& cube = cubes_[index];
  Region region = {cube.corner_m, edge_m_, {}, {}, held_};
  std::size_t points = 0;
  for (const Run& run : cube.runs) points += run.end - run.begin;
  region.points.reserve(points);
  for (const Run& run : cube.runs) {
    const auto view = static_cast<std::uint32_t>(region.views.size());
    const Eigen::Matrix3d turn = poses_[run.keyframe].linear();
    const Eigen::Vector3d sensor_m = poses_[run.keyframe].translation() - cube.corner_m;
    region.views.push_back({run.keyframe, sensor_m, keyframes_[run.keyframe].odometry.voxel_size_m,
                            1 / shares_[run.keyframe]});
    const PackedCloud& cloud = keyframes_[run.keyframe].points;
    for (std::uint32_t i = run.begin; i < run.end; ++i) {
      region.points.push_back({(sensor_m + turn * cloud[i]).cast<float>(), view});
    }
  }
  return region;
}

}  // namespace rvoxel::refine
