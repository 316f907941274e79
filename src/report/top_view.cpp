#include "report/top_view.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/time.hpp"

namespace rvoxel::report {
namespace {

constexpr int kGridSide = 1024;
constexpr std::size_t kSamplesPerScan = 2000;
constexpr double kFarthestDrawnM = 60;

std::size_t slot_of(int column, int row) {
  return static_cast<std::size_t>(row & (kGridSide - 1)) * kGridSide + (column & (kGridSide - 1));
}

}  // namespace

void TopView::Cell::include(int height) {
  constexpr int kMostSteps = 100;
  if (steps == 0) lowest = static_cast<std::uint8_t>(height);
  const int above = ((height - lowest + 128) & 255) - 128;
  if (above < 0) lowest = static_cast<std::uint8_t>(height);
  const int needed = above < 0 ? steps - above : std::max<int>(steps, above + 1);
  steps = static_cast<std::uint8_t>(std::min(needed, kMostSteps));
}

std::vector<Eigen::Vector3d> TopView::sample_in_world(const Scan& scan,
                                                      const ScanResult& result) const {
  const bool deskew = previous_ && !scan.point_times_s.empty();
  const double period_s = deskew ? to_seconds(result.time_ns - previous_->time_ns) : 0;
  std::vector<Eigen::Vector3d> points;
  points.reserve(kSamplesPerScan);
  // An odd stride meets every laser of a sensor that has a power of two of them.
  const std::size_t stride = (scan.points.size() / kSamplesPerScan + 1) | 1;
  for (std::size_t i = 0; i < scan.points.size(); i += stride) {
    const Eigen::Vector3d p_lidar(scan.points[i].x, scan.points[i].y, scan.points[i].z);
    const double range_m2 = p_lidar.squaredNorm();
    if (!(range_m2 > 0 && range_m2 < kFarthestDrawnM * kFarthestDrawnM)) continue;
    Eigen::Vector3d p_world = result.T_world_lidar * p_lidar;
    if (deskew) {
      const double share = std::clamp(scan.point_times_s[i] / period_s, -1.0, 1.0);
      p_world += share * (p_world - previous_->T_world_lidar * p_lidar);
    }
    // A diverged pose must not overflow a cell's index.
    if (p_world.squaredNorm() < 1e14) points.push_back(p_world);
  }
  return points;
}

Eigen::Vector2i TopView::index_of(const Eigen::Vector2d& position_m) const {
  return (position_m / cell_m_).array().floor().cast<int>();
}

void TopView::add(const Scan& scan, const ScanResult& result) {
  const std::vector<Eigen::Vector3d> points = sample_in_world(scan, result);
  previous_ = result;
  if (points.empty() || result.tracking == Tracking::kLost) return;

  Eigen::AlignedBox2d area_m;
  for (const Eigen::Vector3d& point : points) area_m.extend(point.head<2>());
  const auto needed = [&] {
    return used_.merged({index_of(area_m.min()), index_of(area_m.max())});
  };
  while (needed().sizes().maxCoeff() >= kGridSide) coarsen();
  used_ = needed();

  cells_.resize(std::size_t{kGridSide} * kGridSide);
  for (const Eigen::Vector3d& point : points) {
    const Eigen::Vector2i index = index_of(point.head<2>());
    cells_[slot_of(index.x(), index.y())].include(
        static_cast<int>(std::floor(point.z() / kExtentStepM)));
  }
}

void TopView::coarsen() {
  cell_m_ *= 2;
  if (used_.isEmpty()) return;
  const std::vector<Cell> fine = std::exchange(cells_, std::vector<Cell>(cells_.size()));
  for (int row = used_.min().y(); row <= used_.max().y(); ++row) {
    for (int column = used_.min().x(); column <= used_.max().x(); ++column) {
      const Cell cell = fine[slot_of(column, row)];
      if (cell.steps == 0) continue;
      Cell& coarse = cells_[slot_of(column >> 1, row >> 1)];
      coarse.include(cell.lowest);
      coarse.include(cell.lowest + cell.steps - 1);
    }
  }
  const auto halve = [](int index) { return index >> 1; };
  used_ = Eigen::AlignedBox2i(used_.min().unaryExpr(halve), used_.max().unaryExpr(halve));
}

std::optional<TopView::Image> TopView::image() const {
  if (used_.isEmpty()) return std::nullopt;
  const Eigen::Vector2i end = used_.max() + Eigen::Vector2i::Ones();
  Image image{{used_.min().cast<double>() * cell_m_, end.cast<double>() * cell_m_},
              used_.sizes().x() + 1,
              used_.sizes().y() + 1,
              {}};
  int empty_cells = 0;
  for (int row = used_.min().y(); row < end.y(); ++row) {
    for (int column = used_.min().x(); column < end.x(); ++column) {
      const int steps = cells_[slot_of(column, row)].steps;
      if (steps == 0) {
        ++empty_cells;
        continue;
      }
      if (empty_cells > 0) image.cells += std::to_string(std::exchange(empty_cells, 0));
      image.cells += static_cast<char>(std::min<int>('a' + steps - 1, 'z'));
    }
  }
  return image;
}

}  // namespace rvoxel::report
