#include "places/local_map.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <limits>
#include <utility>

#include "places/surfel_kernels.hpp"

namespace rvoxel::places {
namespace {

unsigned block_of(unsigned x, unsigned y, unsigned z) {
  return x / 4 + kSideBlocks * (y / 4 + kSideBlocks * (z / 4));
}

unsigned place_in_block(unsigned x, unsigned y, unsigned z) {
  return x % 4 + 4 * (y % 4 + 4 * (z % 4));
}

// The least eigenvector of a scatter whose trace is 1, and the eigenvalues from least to greatest.
// They are close only where the least is much the smallest, which is all that a shape needs, and
// cost a fraction of a full decomposition.
std::pair<Eigen::Vector3f, Eigen::Array3f> flattest_axis(const Eigen::Matrix3f& scatter) {
  const auto cofactors = [](const Eigen::Matrix3f& m) {
    Eigen::Matrix3f columns;
    for (int k = 0; k < 3; ++k) columns.col(k) = m.col((k + 1) % 3).cross(m.col((k + 2) % 3));
    return columns;
  };
  const Eigen::Matrix3f adjugate = cofactors(scatter);
  const float pairs = std::max(adjugate.trace(), 1e-9F);
  const float product = std::max(adjugate.col(0).dot(scatter.col(0)), 0.0F);
  // Two steps towards the least root of λ³ − λ² + pairs λ − product, from below.
  float least = std::min(product / pairs, pairs);
  least += least * least * (1 - least) / pairs;
  const float half_rest = (1 - least) / 2;
  const float gap =
      std::sqrt(std::max(half_rest * half_rest - pairs + 2 * least * half_rest, 0.0F));
  Eigen::Index longest = 0;
  adjugate.diagonal().maxCoeff(&longest);
  return {(adjugate * (adjugate * adjugate.col(longest) / pairs) / pairs).normalized(),
          {least, half_rest - gap, half_rest + gap}};
}

}  // namespace

SurfelGrid::SurfelGrid(double cell_m)
    : cell_m_(static_cast<float>(cell_m)),
      block_starts_(kSideBlocks * kSideBlocks * kSideBlocks),
      entries_(kBlockCells),
      cells_(1),
      centres_m_{Eigen::Vector4f::Constant(1e15F)} {}

void SurfelGrid::reset(double cell_m) {
  cell_m_ = static_cast<float>(cell_m);
  std::ranges::fill(block_starts_, 0);
  points_ = 0;
  entries_.resize(kBlockCells);
  cells_.resize(1);
  centres_m_.resize(1);
}

void SurfelGrid::add(const Eigen::Vector3f& point_m, const Eigen::Vector3f& viewpoint_m) {
  const Eigen::Array4f point(point_m.x(), point_m.y(), point_m.z(), 0);
  const float per_m = 1 / cell_m_;
  if (!((point * per_m).abs() < kSideCells / 2.0F - 2).all() || cells_.size() > kNumberMask) return;
  ++points_;
  const Eigen::Array4i index = (point * per_m + kSideCells / 2.0F).cast<int>();
  std::uint32_t& start = block_starts_[block_of(index.x(), index.y(), index.z())];
  if (start == 0) {
    start = static_cast<std::uint32_t>(entries_.size());
    entries_.resize(start + kBlockCells);
  }
  std::uint32_t& entry = entries_[start + place_in_block(index.x(), index.y(), index.z())];
  if (entry == 0) {
    entry = static_cast<std::uint32_t>(cells_.size());
    cells_.push_back({{point_m, viewpoint_m}});
    centres_m_.emplace_back(Eigen::Vector4f::Zero());
  }
  entry &= kNumberMask;
  Cell& cell = cells_[entry];
  Eigen::Vector4f& centre_m = centres_m_[entry];
  centre_m += (point.matrix() - centre_m) * (1 / ++cell.points);
  cell.surfel.centre_m = centre_m.head<3>();
  const Eigen::Array4f in_cell = centre_m.array() * per_m + kSideCells / 2.0F - index.cast<float>();
  const Eigen::Array4i steps = (in_cell * kCellSteps).min(kCellSteps - 1).cast<int>();
  entry |= static_cast<std::uint32_t>(steps.x() | steps.y() << 4 | steps.z() << 8) << kNumberBits;
}

inline SurfelGrid::Index SurfelGrid::index_of(const Eigen::Vector3f& point_m,
                                              float shift_cells) const {
  const float per_m = 1 / cell_m_;
  const auto index = [&](float coordinate_m) {
    const float cells = coordinate_m * per_m + (shift_cells + kSideCells / 2.0F);
    return static_cast<unsigned>(cells > 0 && cells < kSideCells - 2 ? cells : 0);
  };
  return {index(point_m.x()), index(point_m.y()), index(point_m.z())};
}

inline std::uint32_t SurfelGrid::number_at(unsigned x, unsigned y, unsigned z) const {
  return entries_[block_starts_[block_of(x, y, z)] + place_in_block(x, y, z)] & kNumberMask;
}

void SurfelGrid::fit(Surfel& surfel) const {
  constexpr std::size_t kFewestForShape = 3;
  constexpr std::size_t kFewestForPlane = 5;
  constexpr float kThinVarianceRatio = 0.06F;
  constexpr float kMostRingSlope = 0.7F;  // The sine of a line's angle to the sensor's x-y plane.
  surfel.shape = Shape::kUnknown;
  surfel.normal.setZero();
  const auto [x, y, z] = index_of(surfel.centre_m, -1);
  std::array<std::uint32_t, 27> near = {};
  std::size_t count = 0;
#pragma GCC unroll 27
  for (unsigned i = 0; i < 27; ++i) {
    near[count] = number_at(x + i % 3, y + i / 3 % 3, z + i / 9);
    count += near[count] != 0 ? 1 : 0;
  }
  if (count < kFewestForShape) return;
  const Eigen::Vector4f origin_m(surfel.centre_m.x(), surfel.centre_m.y(), surfel.centre_m.z(), -1);
  Eigen::Matrix4f sums = Eigen::Matrix4f::Zero();
  for (const std::uint32_t number : std::span(near).first(count)) {
    const Eigen::Vector4f p = centres_m_[number] - origin_m;
    sums.noalias() += p * p.transpose();
  }
  const Eigen::Vector3f sum_m = sums.col(3).head<3>();
  const Eigen::Matrix3f scatter =
      sums.topLeftCorner<3, 3>() - sum_m * (sum_m / sums(3, 3)).transpose();
  const auto [normal, variances] = flattest_axis(scatter / scatter.trace());
  if (variances[1] < kThinVarianceRatio * variances[2]) {
    if (scatter(2, 2) > kMostRingSlope * kMostRingSlope * scatter.trace())
      surfel.shape = Shape::kCompact;
  } else if (variances[0] >= kThinVarianceRatio * variances[1]) {
    surfel.shape = Shape::kCompact;
  } else if (count >= kFewestForPlane) {
    surfel.shape = Shape::kPlane;
    surfel.normal = normal.dot(surfel.viewpoint_m - surfel.centre_m) < 0 ? -normal : normal;
  }
}

// The first thread to ask fits it, and any other waits for those few nanoseconds. A shape that is
// known hardly changes, and so it lasts until the grid has a third more points.
void SurfelGrid::refit(Cell& cell) const {
  constexpr std::int32_t kFitting = -1;
  const std::atomic_ref fresh_until(cell.fresh_until);
  for (std::int32_t seen = 0; (seen = fresh_until.load(std::memory_order_acquire)) < points_;) {
    if (seen == kFitting || !fresh_until.compare_exchange_weak(seen, kFitting)) continue;
    fit(cell.surfel);
    const bool is_known = cell.surfel.shape != Shape::kUnknown;
    fresh_until.store(points_ + (is_known ? points_ / 3 : 0), std::memory_order_release);
  }
}

const Surfel* SurfelGrid::numbered(std::size_t number) {
  if (number == 0) return nullptr;
  Cell& cell = cells_[number];
  if (std::atomic_ref(cell.fresh_until).load(std::memory_order_acquire) < points_) refit(cell);
  return &cell.surfel;
}

const Surfel* SurfelGrid::at(const Eigen::Vector3f& point_m) {
  const auto [x, y, z] = index_of(point_m);
  return numbered(number_at(x, y, z));
}

const Surfel* SurfelGrid::nearest(const Eigen::Vector3f& point_m) {
  const auto [x, y, z] = index_of(point_m, -0.5F);
  const Eigen::Vector4f p_m(point_m.x(), point_m.y(), point_m.z(), 0);
  // A positive float's bits sort as it does, so one minimum finds the distance and the number.
  std::uint64_t best = std::numeric_limits<std::uint64_t>::max();
#pragma GCC unroll 8
  for (unsigned i = 0; i < 8; ++i) {
    const std::uint32_t number = number_at(x + i % 2, y + i / 2 % 2, z + i / 4);
    const float distance_m2 = (centres_m_[number] - p_m).squaredNorm();
    best = std::min(best, std::uint64_t{std::bit_cast<std::uint32_t>(distance_m2)} << 32U | number);
  }
  return numbered(static_cast<std::uint32_t>(best));
}

std::vector<const Surfel*> SurfelGrid::nearest(std::span<const Eigen::Vector3f> points_m) {
  if (points_m.empty()) return {};
  std::vector<std::uint32_t> numbers(points_m.size());
  find_nearest({block_starts_.data(), entries_.data(), cell_m_}, points_m.front().data(), numbers);
  for (const std::uint32_t number : numbers) __builtin_prefetch(&cells_[number].fresh_until);
  std::vector<const Surfel*> surfels(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) surfels[i] = numbered(numbers[i]);
  return surfels;
}

void SurfelGrid::vote_along(Eigen::Vector3f point_m, const Eigen::Vector3f& step_m, float reach_m,
                            std::span<float> votes) const {
  const float per_m2 = 1 / (reach_m * reach_m);
  for (float& vote : votes) {
    const auto [x, y, z] = index_of(point_m);
    const float distance_m2 = (centres_m_[number_at(x, y, z)].head<3>() - point_m).squaredNorm();
    const float nearness = std::max(1 - distance_m2 * per_m2, 0.0F);
    vote += nearness * nearness;
    point_m += step_m;
  }
}

std::vector<Surfel> SurfelGrid::sample(std::size_t count) {
  std::vector<Surfel> surfels;
  const std::size_t tries = std::min(count, size());
  for (std::size_t i = 0; i < tries; ++i) {
    const Surfel& surfel = (*this)[i * size() / tries];
    if (surfel.shape != Shape::kUnknown) surfels.push_back(surfel);
  }
  return surfels;
}

std::vector<Eigen::Vector3f> SurfelGrid::upright_centres_m(const Eigen::Vector3f& up) const {
  std::vector<Eigen::Vector3f> upright;
  for (const Eigen::Vector4f& centre : std::span(centres_m_).subspan(1)) {
    const Eigen::Vector3f centre_m = centre.head<3>();
    const auto [x, y, z] = index_of(centre_m + cell_m_ * up);
    const std::uint32_t above = number_at(x, y, z);
    // A floor that lies along the cells' faces has centres on both sides of them.
    if (above != 0 && up.dot(centres_m_[above].head<3>() - centre_m) > cell_m_ / 2) {
      upright.push_back(centre_m);
    }
  }
  return upright;
}

SurfelGrid SurfelGrid::coarsened(double cell_m) const {
  SurfelGrid coarse(cell_m);
  coarse.has_sides_ = has_sides_;
  for (const Cell& cell : std::span(cells_).subspan(1))
    coarse.add(cell.surfel.centre_m, cell.surfel.viewpoint_m);
  return coarse;
}

SurfelGrid local_map(std::span<const View> views, double voxel_size_m) {
  SurfelGrid grid(voxel_size_m / kCellsPerVoxel);
  add_views(grid, views);
  return grid;
}

void add_views(SurfelGrid& map, std::span<const View> views) {
  const double voxel_size_m = kCellsPerVoxel * map.cell_m();
  for (const auto& [points, T_map_lidar] : views) {
    const Eigen::Vector3f viewpoint_m = T_map_lidar.translation().cast<float>();
    for (std::size_t i = 0; i < points->size(); ++i) {
      const Eigen::Vector3d p_m = (*points)[i];
      if (is_in_reach(p_m, voxel_size_m)) map.add((T_map_lidar * p_m).cast<float>(), viewpoint_m);
    }
  }
}

std::vector<Surfel> bare_surfels(const PackedCloud& points, double voxel_size_m,
                                 std::size_t count) {
  std::vector<Surfel> surfels;
  const std::size_t tries = std::min(count, points.size());
  for (std::size_t i = 0; i < tries; ++i) {
    const Eigen::Vector3d p_m = points[i * points.size() / tries];
    if (is_in_reach(p_m, voxel_size_m)) surfels.push_back({p_m.cast<float>()});
  }
  return surfels;
}

}  // namespace rvoxel::places
