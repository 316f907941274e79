// The hot loops on one thread, on constructed points. Items are points, or planes for the plane
// cases.

#include <benchmark/benchmark.h>
#include <tbb/global_control.h>

#include "map/matching.hpp"
#include "map/plain.hpp"
#include "map/plane_covariance.hpp"
#include "map/point_noise.hpp"
#include "preprocess/deskew.hpp"
#include "preprocess/downsample.hpp"
#include "preprocess/point_filter.hpp"

namespace rvoxel {
namespace {

template <class Work>
void measure(benchmark::State& state, std::size_t items, const Work& work) {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(work());
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(items));
}

// 64 rings on level ground, in the order of a spinning sensor.
Scan rings() {
  Scan scan;
  for (int ring = 0; ring < 64; ++ring) {
    const float range_m = 1.7F / std::tan(0.025F + 0.005F * static_cast<float>(ring));
    for (int column = 0; column < 1900; ++column) {
      const float angle = 0.0033F * static_cast<float>(column);
      scan.points.push_back({range_m * std::cos(angle), range_m * std::sin(angle), -1.7F});
      scan.point_times_s.push_back(-angle / 63);
    }
  }
  return scan;
}

Cloud courtyard_scan(test::Dice& dice) {
  const test::Points points = test::sample(test::courtyard(), 2000, 0.04, dice);
  return preprocess::Downsampler().run(test::seen_from(Pose::Identity(), points), 0.25);
}

std::vector<map::VoxelPoint> rough_patch(std::int64_t count) {
  test::Dice dice;
  return map::plain::voxel_points(
      test::Patch{{-1, -1, 0}, {2, 0, 0.3}, {0, 2, 0}}.sample(static_cast<int>(count), 0.1, dice));
}

void filter_scan(benchmark::State& state) {
  const Scan scan = rings();
  measure(state, scan.points.size(), [&] {
    std::size_t kept = 0;
    preprocess::filter_scan(
        scan, {}, preprocess::time_span(scan, {}),
        [&](const preprocess::FilteredScan& block) { kept += block.points.size(); });
    return kept;
  });
}
BENCHMARK(filter_scan);

void deskew(benchmark::State& state) {
  const preprocess::FilteredScan scan = preprocess::filter_scan(rings(), {});
  const std::vector<Pose> path(25, Pose::Identity());
  measure(state, scan.points.size(), [&] { return preprocess::deskew(scan, path); });
}
BENCHMARK(deskew);

void downsample(benchmark::State& state) {
  const Cloud cloud = preprocess::filter_scan(rings(), {}).points;
  preprocess::Downsampler downsampler;
  measure(state, cloud.size(), [&] { return downsampler.run(cloud, 0.5); });
}
BENCHMARK(downsample);

void ransac(benchmark::State& state) {
  std::vector<map::VoxelPoint> points = rough_patch(state.range(0));
  SplitMix random(1);
  measure(state, points.size(), [&] { return map::ransac(points, 20, 0.1, random); });
}
BENCHMARK(ransac)->Arg(10)->Arg(100)->Arg(1000);

void noise_moments(benchmark::State& state) {
  const std::vector<map::VoxelPoint> points = rough_patch(state.range(0));
  map::Viewpoints viewpoints;
  viewpoints.add({{10, 0, 2}, map::ray_noise({}, Matrix6d::Zero())});
  measure(state, points.size(), [&] {
    map::NoiseMoments moments;
    map::add_noise_moments(points, viewpoints, {}, moments);
    return moments;
  });
}
BENCHMARK(noise_moments)->Arg(10)->Arg(1000);

void plane_fit_and_covariance(benchmark::State& state) {
  map::PointSums sums;
  sums.add(rough_patch(100));
  measure(state, 1, [&] { return map::plane_covariance(map::fit_plane(sums), 100, {}); });
}
BENCHMARK(plane_fit_and_covariance);

void insert_scans(benchmark::State& state) {
  test::Dice dice;
  const std::vector<Cloud> scans = {courtyard_scan(dice), courtyard_scan(dice),
                                    courtyard_scan(dice)};
  measure(state, 3 * scans[0].size(), [&] {
    map::VoxelMap map(map::plain::paper_options(), {});
    ModuleTimes times;
    for (const Cloud& scan : scans) map.insert(scan, {}, times);
    return map.plane_count();
  });
}
BENCHMARK(insert_scans);

void match_scan(benchmark::State& state) {
  test::Dice dice;
  map::VoxelMap map(map::plain::paper_options(), {});
  ModuleTimes times;
  map.insert(courtyard_scan(dice), {}, times);
  const Cloud scan = courtyard_scan(dice);
  const map::MatchRule rule = {
      map::ray_noise({}, isotropic_covariance(0.007, 0.01)), 3, {4e-4F, 1e-6F}};
  measure(state, scan.size(),
          [&] { return map::match_scan(map, scan, Pose::Identity(), rule).matches; });
}
BENCHMARK(match_scan);

}  // namespace
}  // namespace rvoxel
