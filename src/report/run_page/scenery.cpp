#include "report/run_page/scenery.hpp"

#include <algorithm>
#include <bit>

#include "report/run_page/closure_scans.hpp"

namespace rvoxel::report {
namespace {

// A scan from nearly the same place shows little that is new, and would take time.
constexpr double kSampleStepM = 0.8;
constexpr std::size_t kSampleStepScans = 4;

// A doubted scan has as many points as the odometry uses, unless many before it were doubted too.
constexpr std::size_t kDoubtedSampleFactor = 2;
constexpr std::size_t kMostDenseInARow = 8;

constexpr std::size_t kScansBeforeDoubt = 12;

// Only those near closures go into the page, so this limits just the run's memory, to 5 MB.
constexpr std::size_t kPathPointsPerClosurePoint = 6;

}  // namespace

SceneryCollector::SceneryCollector(const PageBudget& budget, bool awaits_closures)
    : budget_(budget),
      awaits_closures_(awaits_closures && budget.closure_points > 0),
      overview_(budget.overview_points),
      at_doubts_(budget.doubt_points),
      along_path_(kPathPointsPerClosurePoint * budget.closure_points) {}

std::size_t SceneryCollector::wanted_points(const ScanResult& result) const {
  if (result.tracking != Tracking::kGood && doubted_in_a_row_ < kMostDenseInARow) {
    return kDoubtedSampleFactor * budget_.sample_points;
  }
  const double moved_m = (result.T_world_lidar.translation() - last_sampled_at_m_).norm();
  const bool is_due =
      samples_ == 0 || moved_m >= kSampleStepM || scans_ - last_sampled_ >= kSampleStepScans;
  return is_due ? budget_.sample_points : 0;
}

void SceneryCollector::add(const ScanResult& result, std::span<const Point> points_world) {
  if (!points_world.empty()) {
    ScanPoints points = pack(scans_, result.T_world_lidar, points_world);
    if (result.tracking != Tracking::kLost) overview_.add(points, result.T_world_lidar);
    // The odd ones go first, then every second of the rest: what stays is evenly spaced.
    if (awaits_closures_) along_path_.add(-std::countr_zero(samples_), points);
    keep_for_doubts(result, std::move(points));
    ++samples_;
    last_sampled_ = scans_;
    last_sampled_at_m_ = result.T_world_lidar.translation();
  }
  doubted_in_a_row_ = result.tracking == Tracking::kGood ? 0 : doubted_in_a_row_ + 1;
  ++scans_;
}

// The scan at which a stretch of doubt begins matters most, and then its nearest neighbours.
void SceneryCollector::keep_for_doubts(const ScanResult& result, ScanPoints points) {
  if (result.tracking == Tracking::kGood) {
    if (latest_.size() == kScansBeforeDoubt) latest_.pop_back();
    latest_.push_front(std::move(points));
    return;
  }
  at_doubts_.add(static_cast<int>(std::bit_width(doubted_in_a_row_)), std::move(points));
  int rank = 1;
  for (ScanPoints& before : latest_) at_doubts_.add(++rank, std::move(before));
  latest_.clear();
}

Scenery SceneryCollector::finish(const RunRecord& run) && {
  Scenery scenery;
  scenery.overview_cell_m = overview_.cell_m();
  scenery.overview = std::move(overview_).take();
  const std::size_t spare_points = budget_.closure_points + at_doubts_.spare_points();
  std::vector<ScanPoints>& details = scenery.details;
  details = std::move(at_doubts_).take();
  if (!run.refinement) return scenery;

  for (ScanPoints& points :
       scans_at_closures(*run.refinement, std::move(along_path_).take(), spare_points)) {
    const auto place = std::ranges::lower_bound(details, points.scan, {}, &ScanPoints::scan);
    if (place == details.end() || place->scan != points.scan) {
      details.insert(place, std::move(points));
    }
  }
  return scenery;
}

}  // namespace rvoxel::report
