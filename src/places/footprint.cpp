#include "places/footprint.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "core/cell_hash.hpp"

namespace rvoxel::places {
namespace {

constexpr std::size_t kMostColumns = 250;  // A byte holds their votes.
constexpr std::size_t kMostProposals = 3;
constexpr double kYawStepRad = 2 * kRadPerDeg;
constexpr int kVoteSide = kRowPixels;
constexpr int kReachCells = kVoteSide / 2;  // Maps that are further apart share too little.

/// The mean of the normals that lie near `up`, in ever narrower cones.
Eigen::Vector3d floor_normal(SurfelGrid& map, Eigen::Vector3d up) {
  const std::vector<Surfel> surfels = map.sample(600);
  for (const double cone_deg : {25.0, 15.0, 8.0}) {
    const double least_cosine = std::cos(cone_deg * kRadPerDeg);
    Eigen::Vector3d sum = up;
    for (const Surfel& surfel : surfels) {
      const double cosine = up.dot(surfel.normal.cast<double>());
      if (std::abs(cosine) > least_cosine) sum += cosine * surfel.normal.cast<double>();
    }
    up = sum.normalized();
  }
  return up;
}

struct Peak {
  int votes;
  double yaw_rad;
  Eigen::Vector2f shift_m;
};

// Columns lie within 64 cells of their map's origin.
constexpr int kRasterSide = 2 * (64 + kReachCells);

/// Four images of where columns stand, which lie half a cell apart along x and y.
std::vector<std::uint8_t> images_of(std::span<const Eigen::Vector3f> feet_m, float cell_m) {
  std::vector<std::uint8_t> images(std::size_t{4} * kRasterSide * kRasterSide);
  for (const Eigen::Vector3f& foot_m : feet_m) {
    for (int i = 0; i < 4; ++i) {
      const Eigen::Array2f half_cells = Eigen::Array2i(i % 2, i / 2).cast<float>() + 0.5F;
      const Eigen::Array2i pixel =
          (foot_m.head<2>().array() / cell_m + (kRasterSide - half_cells) / 2).cast<int>();
      if (pixel.minCoeff() < 0 || pixel.maxCoeff() >= kRasterSide) continue;
      images[(i * kRasterSide + pixel.y()) * kRasterSide + pixel.x()] = 1;
    }
  }
  return images;
}

/// Each pair of a source and a target column votes for the shift that joins them, so a source
/// column adds the part of an image that lies round it. Adds the shifts that have more votes than
/// those round them.
void add_peaks(std::span<const Eigen::Vector3f> source_m, std::span<const std::uint8_t> images,
               double yaw_rad, float cell_m, std::vector<Peak>& peaks) {
  const Eigen::Matrix2f turn = Eigen::Rotation2Df(static_cast<float>(yaw_rad)).matrix() / cell_m;
  std::vector<int> corners;
  for (const Eigen::Vector3f& foot_m : source_m) {
    const Eigen::Array2i halves =
        (2 * (turn * foot_m.head<2>()).array() + kRasterSide - kVoteSide).cast<int>();
    if (halves.minCoeff() < 0 || halves.maxCoeff() >= 2 * (kRasterSide - kVoteSide)) continue;
    const int image = halves.x() % 2 + 2 * (halves.y() % 2);
    corners.push_back((image * kRasterSide + halves.y() / 2) * kRasterSide + halves.x() / 2);
  }
  std::vector<int> votes;
  for (int y = 0; y < kVoteSide; ++y) {
    const auto row = sum_of_rows(images.data() + y * kRasterSide, corners);
    votes.insert(votes.end(), row.begin(), row.end());
  }
  // A shift's votes fall in up to four cells.
  for (std::size_t i = 0; i + kVoteSide + 1 < votes.size(); ++i) {
    votes[i] += votes[i + 1] + votes[i + kVoteSide] + votes[i + kVoteSide + 1];
  }
  const int least = std::ranges::max(votes) / 2;
  for (int y = 1; y < kVoteSide - 2; ++y) {
    for (int x = 1; x < kVoteSide - 2; ++x) {
      const int* at = &votes[y * kVoteSide + x];
      if (*at <= least || *at < std::max({at[-1], at[1], at[-kVoteSide], at[kVoteSide]})) continue;
      peaks.push_back(
          {*at, yaw_rad, cell_m * Eigen::Vector2f(x + 1 - kReachCells, y + 1 - kReachCells)});
    }
  }
}

}  // namespace

Eigen::Matrix3d levelling(const Eigen::Vector3d& up) {
  const Eigen::Vector3d axis = up.cross(Eigen::Vector3d::UnitZ());
  const double angle_rad = std::atan2(axis.norm(), up.z());
  return so3::exp(angle_rad * (axis.norm() > 1e-9 ? axis.normalized() : Eigen::Vector3d::UnitX()));
}

std::vector<Column> columns_of(std::span<const Eigen::Vector3f> upright_m, float cell_m) {
  CellHash<Column> grid;
  for (const Eigen::Vector3f& p_m : upright_m) {
    Column& column =
        grid[cell_key(std::lround(p_m.x() / cell_m), std::lround(p_m.y() / cell_m), 0)];
    column.foot_m.head<2>() += p_m.head<2>();
    column.foot_m.z() = column.surfels++ == 0 ? p_m.z() : std::min(column.foot_m.z(), p_m.z());
  }
  std::vector<Column> columns;
  for (const auto& [key, column] : grid.entries()) {
    if (column.surfels < 2) continue;
    columns.push_back(column);
    columns.back().foot_m.head<2>() /= static_cast<float>(column.surfels);
  }
  std::ranges::stable_sort(columns, std::greater(), &Column::surfels);
  return columns;
}

Footprint::Footprint(SurfelGrid& map, const Eigen::Vector3d& up)
    : R_level_map_(levelling(floor_normal(map, up))),
      cell_m_(2 * static_cast<float>(map.cell_m())) {
  const Eigen::Matrix3f level = R_level_map_.cast<float>();
  std::vector<Eigen::Vector3f> upright_m = map.upright_centres_m(level.row(2));
  for (Eigen::Vector3f& centre_m : upright_m) centre_m = level * centre_m;
  std::vector<Column> columns = columns_of(upright_m, cell_m_);
  columns.resize(std::min(columns.size(), kMostColumns));
  for (const Column& column : columns) feet_m_.push_back(column.foot_m);
  count_pairs();
}

void Footprint::count_pairs() {
  constexpr int kHarmonics = 8;
  constexpr auto kPi = std::numbers::pi_v<float>;
  pairs_.setZero(kDirections, kDistances);
  for (std::size_t a = 0; a < feet_m_.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Eigen::Vector2f way_m = (feet_m_[a] - feet_m_[b]).head<2>();
      const auto distance = static_cast<int>(way_m.norm() / (3 * cell_m_));
      if (distance >= kDistances) continue;
      const float direction = (std::atan2(way_m.y(), way_m.x()) / kPi + 1) * kDirections;
      const auto before = static_cast<int>(direction);
      pairs_(before % kDirections, distance) += 1 - (direction - before);
      pairs_((before + 1) % kDirections, distance) += direction - before;
    }
  }
  pairs_ = pairs_.cwiseSqrt();  // Or else one long wall would be all that counts.
  spectrum_.resize(kHarmonics * kDistances);
  for (int harmonic = 0; harmonic < kHarmonics; ++harmonic) {
    Eigen::RowVectorXcf wave(kDirections);
    for (int i = 0; i < kDirections; ++i)
      wave[i] = std::polar(1.0F, 2 * kPi * harmonic * i / kDirections);
    spectrum_.segment<kDistances>(harmonic * kDistances) = wave.lazyProduct(pairs_).cwiseAbs();
  }
  spectrum_.normalize();
}

double Footprint::likeness(const Footprint& other) const {
  return spectrum_.dot(other.spectrum_);
}

// The turns at which the pairs of the two footprints agree best. Pairs cannot tell half a turn.
std::vector<double> Footprint::headings_rad(const Footprint& target) const {
  constexpr int kMostPeaks = 2;
  Eigen::VectorXf agreement = Eigen::VectorXf::Zero(kDirections);
  const Eigen::MatrixXf products = target.pairs_.lazyProduct(pairs_.transpose());
  for (int from = 0; from < kDirections; ++from) {
    for (int turn = 0; turn < kDirections; ++turn) {
      agreement[turn] += products((from + turn) % kDirections, from);
    }
  }
  std::vector<double> headings;
  for (int peak = 0; peak < kMostPeaks; ++peak) {
    int turn = 0;
    agreement.maxCoeff(&turn);
    for (const int half : {0, kDirections}) {
      headings.push_back((turn + half) * std::numbers::pi / kDirections);
    }
    for (int near = -4; near <= 4; ++near) agreement[(turn + near + kDirections) % kDirections] = 0;
  }
  return headings;
}

// The height is the median of those that the joined columns ask for.
Pose Footprint::pose_in(const Footprint& target, double yaw_rad,
                        const Eigen::Vector2f& shift_m) const {
  const Eigen::Matrix3d turn = so3::exp(yaw_rad * Eigen::Vector3d::UnitZ());
  std::vector<float> rises_m;
  for (const Eigen::Vector3f& from_m : feet_m_) {
    const Eigen::Vector2f place_m = (turn.cast<float>() * from_m).head<2>() + shift_m;
    for (const Eigen::Vector3f& to_m : target.feet_m_) {
      if ((to_m.head<2>() - place_m).squaredNorm() > cell_m_ * cell_m_) continue;
      rises_m.push_back(to_m.z() - from_m.z());
    }
  }
  std::ranges::sort(rises_m);
  const double rise_m = rises_m.empty() ? 0 : rises_m[rises_m.size() / 2];
  Pose pose = Pose::Identity();
  pose.linear() = target.R_level_map_.transpose() * turn * R_level_map_;
  pose.translation() =
      target.R_level_map_.transpose() * Eigen::Vector3d(shift_m.x(), shift_m.y(), rise_m);
  return pose;
}

std::vector<Proposal> Footprint::proposals(const Footprint& target, const Pose& hint) const {
  const Eigen::Matrix3d turn = target.R_level_map_ * hint.linear() * R_level_map_.transpose();
  std::vector<double> headings = headings_rad(target);
  headings.push_back(std::atan2(turn(1, 0) - turn(0, 1), turn(0, 0) + turn(1, 1)));
  const std::vector<std::uint8_t> images = images_of(target.feet_m_, cell_m_);
  std::vector<Peak> peaks;
  for (const double yaw_rad : headings) {
    for (const int step : {0, -1, 1}) {
      add_peaks(feet_m_, images, yaw_rad + step * kYawStepRad, cell_m_, peaks);
    }
  }
  std::vector<Proposal> best;
  while (!peaks.empty() && best.size() < kMostProposals) {
    const Peak top = std::ranges::max(peaks, {}, &Peak::votes);
    best.push_back(
        {pose_in(target, top.yaw_rad, top.shift_m),
         top.votes / std::sqrt(static_cast<double>(feet_m_.size() * target.feet_m_.size()))});
    std::erase_if(peaks, [&](const Peak& peak) {
      return (peak.shift_m - top.shift_m).norm() < 2.1F * cell_m_ &&
             std::cos(peak.yaw_rad - top.yaw_rad) > std::cos(5 * kYawStepRad);
    });
  }
  return best;
}

}  // namespace rvoxel::places
