#include "report/run_page/ranked_scans.hpp"

#include <algorithm>

namespace rvoxel::report {

void RankedScans::add(int rank, ScanPoints points) {
  if (points.size() == 0) return;
  points_ += points.size();
  scans_.emplace(rank, std::move(points));
  while (points_ > most_points_) {
    const auto last = std::prev(scans_.end());
    points_ -= last->second.size();
    scans_.erase(last);
  }
}

std::vector<ScanPoints> RankedScans::take() && {
  std::vector<ScanPoints> scans;
  scans.reserve(scans_.size());
  for (auto& [rank, points] : scans_) scans.push_back(std::move(points));
  std::ranges::sort(scans, {}, &ScanPoints::scan);
  return scans;
}

}  // namespace rvoxel::report
