#include "eval/surface_thickness.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/so3.hpp"
#include "core/split_mix.hpp"

namespace rvoxel::eval {
namespace {

constexpr std::size_t kMostFollowedCells = 32'000;
// It is added to each coordinate, so that a cast rounds down.
constexpr double kFarthestM = 1e8;
constexpr int kFewestCellsWithPlanes = 10;
constexpr double kFewestPointsOfCell = 10;
// Narrower points are a line, such as one ring on a wall, and fit any plane through it.
constexpr double kLeastWidthM = 0.1;
// No sensor is this exact. It keeps a noiseless wall from deciding the geometric mean.
constexpr double kLeastThicknessM = 1e-4;

}  // namespace

std::vector<std::size_t> SurfaceThickness::sample(std::size_t count, std::size_t wanted) {
  std::vector<std::size_t> numbers(std::min(count, wanted));
  SplitMix random(count);
  // One from each of so many equal stretches. The step is in fixed point, to spare a division each.
  const std::size_t step = (count << 16) / std::max<std::size_t>(numbers.size(), 1);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const std::size_t first = i * step >> 16;
    const std::size_t end = (i + 1) * step >> 16;
    numbers[i] = first + ((random() >> 32) * (end - first) >> 32);
  }
  return numbers;
}

void SurfaceThickness::add(std::span<const Point> scan) {
  // A floor that lay along the faces of the cells would be cut into two thinner ones.
  const Eigen::Matrix3d tilt = so3::exp({0.1, 0.2, 0.3});
  for (const std::size_t i : sample(scan.size())) {
    const Eigen::Vector3d world(scan[i].x, scan[i].y, scan[i].z);
    if (!(world.squaredNorm() < kFarthestM * kFarthestM)) continue;
    const Eigen::Vector3d p = (tilt * world).array() + kFarthestM;
    const Eigen::Vector3i cell = p.cast<int>();
    const CellKey key = cell_key(cell.x(), cell.y(), cell.z());
    if (!follows(key)) continue;
    const Eigen::Vector3d offset = p - cell.cast<double>();
    Moments& moments = cells_[key];
    moments.squares.noalias() += offset * offset.transpose();
    moments.sum += offset;
    ++moments.count;
    if (cells_.size() > kMostFollowedCells) follow_half_as_many();
  }
}

std::optional<double> SurfaceThickness::thickness_m() const {
  double sum_of_logs = 0;
  int planes = 0;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  for (const auto& [key, cell] : cells_.entries()) {
    if (cell.count < kFewestPointsOfCell) continue;
    // A plane has three degrees of freedom.
    const Eigen::Matrix3d covariance =
        (cell.squares - cell.sum * cell.sum.transpose() / cell.count) / (cell.count - 3);
    const Eigen::Vector3d sigmas_m = axes.computeDirect(covariance, Eigen::EigenvaluesOnly)
                                         .eigenvalues()
                                         .cwiseMax(kLeastThicknessM * kLeastThicknessM)
                                         .cwiseSqrt();
    if (sigmas_m[1] < kLeastWidthM) continue;
    sum_of_logs += std::log(sigmas_m[0]);
    ++planes;
  }
  if (planes < kFewestCellsWithPlanes) return std::nullopt;
  return std::exp(sum_of_logs / planes);
}

// A cell that is followed now has been from the start, so it has all its points.
bool SurfaceThickness::follows(CellKey key) const {
  return SplitMix(key)() <= ~std::uint64_t{0} >> halvings_;
}

void SurfaceThickness::follow_half_as_many() {
  ++halvings_;
  // From the end, because erasing moves the last entry.
  for (std::size_t i = cells_.size(); i-- > 0;) {
    if (const CellKey key = cells_.entries()[i].key; !follows(key)) cells_.erase(key);
  }
}

}  // namespace rvoxel::eval
