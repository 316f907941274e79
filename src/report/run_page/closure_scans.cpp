#include "report/run_page/closure_scans.hpp"

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <utility>

#include "report/run_page/ranked_scans.hpp"

namespace rvoxel::report {
namespace {

constexpr int kScansToEachSide = 4;

/// The position in `scans`, which is not empty, of the one whose index is nearest to `scan`.
std::ptrdiff_t nearest_to(const std::vector<ScanPoints>& scans, std::size_t scan) {
  auto next = std::ranges::lower_bound(scans, scan, {}, &ScanPoints::scan);
  if (next == scans.end() || (next != scans.begin() && scan - next[-1].scan <= next->scan - scan)) {
    --next;
  }
  return next - scans.begin();
}

}  // namespace

std::vector<ScanPoints> scans_at_closures(const RefinementRecord& refinement,
                                          std::vector<ScanPoints> scans, std::size_t most_points) {
  if (scans.empty()) return {};
  struct Wish {
    int rank;
    double correction_m;
    std::ptrdiff_t position;
  };
  std::vector<Wish> wishes;
  for (const ClosureRecord& closure : refinement.closures) {
    wishes.push_back({0, closure.correction_m, nearest_to(scans, closure.later)});
    const std::ptrdiff_t earlier = nearest_to(scans, closure.earlier);
    for (int side = -kScansToEachSide; side <= kScansToEachSide; ++side) {
      wishes.push_back({1 + std::abs(side), closure.correction_m, earlier + side});
    }
  }
  std::ranges::stable_sort(wishes, {},
                           [](const Wish& w) { return std::tuple(w.rank, -w.correction_m); });

  RankedScans chosen(most_points);
  for (const Wish& wish : wishes) {
    if (wish.position < 0 || wish.position >= std::ssize(scans)) continue;
    // A scan that is wished for again is empty by then, and is not added.
    chosen.add(wish.rank, std::exchange(scans[static_cast<std::size_t>(wish.position)], {}));
  }
  return std::move(chosen).take();
}

}  // namespace rvoxel::report
