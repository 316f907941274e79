#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "report/run_page/overview.hpp"
#include "report/run_page/ranked_scans.hpp"
#include "report/run_record.hpp"

namespace rvoxel::report {

/// How much of the map a page holds.
struct PageBudget {
  std::size_t sample_points = 0;  ///< Of one scan.
  std::size_t overview_points = 0;
  std::size_t doubt_points = 0;    ///< Of the doubted scans and of those before them.
  std::size_t closure_points = 0;  ///< Besides what the doubted scans leave.
  std::size_t planes = 0;
};

/// With the figures of 20,000 scans, this comes to just under 15 MB.
inline constexpr PageBudget kFullPage = {3000, 450'000, 250'000, 130'000, 40'000};
inline constexpr PageBudget kSmallPage = {1000, 20'000, 8000, 0, 1000};

/// What the page shows of the places that a run saw.
struct Scenery {
  std::vector<ScanPoints> overview;
  double overview_cell_m = 0;
  std::vector<ScanPoints> details;  ///< Unthinned samples, at the doubted scans and the closures.
  std::vector<MapPlane> planes;     ///< Of the odometry's map.
  std::optional<Eigen::Vector3d> felt_up;
};

/// Chooses the points for the page while the odometry runs, in bounded memory.
class SceneryCollector {
 public:
  /// Closures are found only at the end, so `awaits_closures` keeps scans all along the path.
  SceneryCollector(const PageBudget& budget, bool awaits_closures);

  /// How many points of the next scan it wants.
  std::size_t wanted_points(const ScanResult& result) const;

  /// Call with every scan, in order, and with no points if none are wanted.
  void add(const ScanResult& result, std::span<const Point> points_world);

  /// Fills the overview and the details.
  Scenery finish(const RunRecord& run) &&;

 private:
  void keep_for_doubts(const ScanResult& result, ScanPoints points);

  PageBudget budget_;
  bool awaits_closures_;
  Overview overview_;
  RankedScans at_doubts_;
  RankedScans along_path_;
  std::deque<ScanPoints> latest_;  ///< The newest first.
  std::size_t scans_ = 0;
  std::size_t samples_ = 0;
  std::size_t doubted_in_a_row_ = 0;
  std::size_t last_sampled_ = 0;
  Eigen::Vector3d last_sampled_at_m_ = Eigen::Vector3d::Zero();
};

}  // namespace rvoxel::report
