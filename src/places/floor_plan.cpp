#include "places/floor_plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>

namespace rvoxel::places {
namespace {

constexpr int kTileSide = kRowPixels;
constexpr int kTileMargin = 56;  // Columns further than this from their middle are not used.
constexpr int kImageSide = kTileSide + 2 * kTileMargin;
constexpr int kHeadings = 120;
constexpr double kHeadingRad = 2 * std::numbers::pi / kHeadings;

// A pixel is at most 15, so that a byte holds the sum of a batch of columns.
constexpr int kBlankPixel = 5;
constexpr int kHitPixel = 10;
constexpr std::size_t kColumnsPerBatch = 16;
constexpr std::size_t kMostSearchedColumns = 192;
constexpr std::size_t kFewestSearchedColumns = 8;

// A pose with less than this share of the best one's score is no rival to it.
constexpr double kRivalScoreShare = 0.7;
constexpr std::size_t kMostMatches = 6;

using Image = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic>;

/// The mean over nine pixels down each column.
Image smoothed_down(const Image& image) {
  constexpr int kRadius = 4;
  Image sum = Image::Zero(image.rows(), image.cols());
  const Eigen::Index rows = image.rows() - 2 * kRadius;
  for (int shift = 0; shift <= 2 * kRadius; ++shift) {
    sum.middleRows(kRadius, rows) += image.middleRows(shift, rows);
  }
  return sum / (2 * kRadius + 1);
}

/// `places` are in pixels from the image's corner.
std::vector<std::uint8_t> image_of(std::span<const Eigen::Vector2f> places) {
  constexpr float kSigmaPixels = 0.8F;
  Image nearness = Image::Zero(kImageSide, kImageSide);
  for (const Eigen::Vector2f& place : places) {
    for (int i = 0; i < 16; ++i) {
      const Eigen::Vector2i pixel = place.cast<int>() + Eigen::Vector2i(i % 4 - 1, i / 4 - 1);
      if (pixel.minCoeff() < 0 || pixel.maxCoeff() >= kImageSide) continue;
      const float sigmas2 = ((pixel.cast<float>() - place) / kSigmaPixels).squaredNorm();
      float& value = nearness(pixel.x(), pixel.y());
      value = std::max(value, std::exp(-sigmas2 / 2));
    }
  }
  const Image around = smoothed_down(smoothed_down(nearness).transpose()).transpose();
  std::vector<std::uint8_t> image(nearness.size());
  for (Eigen::Index i = 0; i < nearness.size(); ++i) {
    const float value = std::max(0.0F, kBlankPixel + kHitPixel * (nearness(i) - around(i)));
    image[i] = static_cast<std::uint8_t>(std::lrint(value));
  }
  return image;
}

/// The scores of one row of a tile's positions.
std::array<std::int16_t, kTileSide> row_scores(const std::uint8_t* row,
                                               std::span<const int> offsets) {
  std::array<std::int16_t, kTileSide> scores;
  scores.fill(static_cast<std::int16_t>(-kBlankPixel * std::ssize(offsets)));
  for (std::size_t first = 0; first < offsets.size(); first += kColumnsPerBatch) {
    const auto sums = sum_of_rows(
        row, offsets.subspan(first, std::min(kColumnsPerBatch, offsets.size() - first)));
    for (int x = 0; x < kTileSide; ++x) scores[x] = static_cast<std::int16_t>(scores[x] + sums[x]);
  }
  return scores;
}

CellKey key_at(const Eigen::Vector3d& cells) {
  return cell_key(std::llrint(cells.x()), std::llrint(cells.y()), std::llrint(cells.z()));
}

}  // namespace

FloorPlan::FloorPlan(std::span<const View> views, const Eigen::Vector3d& up, double voxel_size_m)
    : R_level_map_(levelling(up)), pixel_m_(2 * voxel_size_m / kCellsPerVoxel), heights_m_(1) {
  const double per_m = 2 / pixel_m_;
  struct Sum {
    Eigen::Vector4f of = Eigen::Vector4f::Zero();  // The points, and then their number.
  };
  CellHash<Sum> sums;
  for (const auto& [points, T_map_lidar] : views) {
    const Pose T_level_lidar = Pose(R_level_map_) * T_map_lidar;
    for (std::size_t i = 0; i < points->size(); ++i) {
      if (!is_in_reach((*points)[i], voxel_size_m)) continue;
      const Eigen::Vector3d p_m = T_level_lidar * (*points)[i];
      sums[key_at(per_m * p_m)].of += p_m.cast<float>().homogeneous();
    }
  }
  CellHash<std::optional<float>> heights_m;
  for (const auto& [key, sum] : sums.entries()) heights_m[key] = sum.of.z() / sum.of.w();
  std::vector<Eigen::Vector3f> upright_m;
  for (const auto& [key, sum] : sums.entries()) {
    const Eigen::Vector3d centre_m = sum.of.hnormalized().cast<double>();
    const std::optional<float> above_m =
        heights_m.find(key_at(per_m * centre_m + Eigen::Vector3d::UnitZ()));
    if (above_m && *above_m - centre_m.z() > pixel_m_ / 4)
      upright_m.emplace_back(sum.of.hnormalized());
    std::uint32_t& stack = stacks_[key_at({centre_m.x() / pixel_m_, centre_m.y() / pixel_m_, 0})];
    if (stack == 0) {
      stack = static_cast<std::uint32_t>(heights_m_.size());
      heights_m_.emplace_back();
    }
    heights_m_[stack].push_back(static_cast<float>(centre_m.z()));
  }
  draw(columns_of(upright_m, static_cast<float>(pixel_m_)));
}

void FloorPlan::draw(std::span<const Column> columns) {
  constexpr float kNearPixels = 12;  // A local map's middle is at most this far from any column.
  std::map<std::array<int, 2>, std::vector<Eigen::Vector2f>> seen;
  for (const Column& column : columns) {
    const Eigen::Vector2f place = column.foot_m.head<2>() / pixel_m_;
    const Eigen::Vector2i own = (place.array() / kTileSide).floor().cast<int>();
    for (int i = 0; i < 9; ++i) {
      const Eigen::Vector2i corner = kTileSide * (own + Eigen::Vector2i(i % 3 - 1, i / 3 - 1));
      const Eigen::Array2f in_image = (place - corner.cast<float>()).array() + kTileMargin;
      if (in_image.minCoeff() < 0 || in_image.maxCoeff() >= kImageSide) continue;
      seen[{corner.x(), corner.y()}].emplace_back(in_image);
    }
  }
  const auto is_near = [&](const Eigen::Vector2f& place) {
    return (place.array() - kImageSide / 2.0F).abs().maxCoeff() < kTileSide / 2.0F + kNearPixels;
  };
  for (const auto& [corner, places] : seen) {
    if (std::ranges::any_of(places, is_near)) {
      tiles_.push_back({{corner[0], corner[1]}, image_of(places)});
    }
  }
}

std::vector<FloorPlan::Position> FloorPlan::matches_in(
    const Tile& tile, std::span<const std::vector<int>> offsets_by_heading) {
  std::vector<Position> matches;
  int least = static_cast<int>(offsets_by_heading.front().size()) * kHitPixel / 20;
  for (int heading = 0; heading < kHeadings; ++heading) {
    for (int y = 0; y < kTileSide; ++y) {
      const auto scores = row_scores(&tile.image[(y + kTileMargin) * kImageSide + kTileMargin],
                                     offsets_by_heading[heading]);
      std::int16_t top = 0;
      for (const std::int16_t score : scores) top = std::max(top, score);
      if (top <= least) continue;
      least = std::max(least, static_cast<int>(kRivalScoreShare * top));
      for (int x = 0; x < kTileSide; ++x) {
        if (scores[x] <= least) continue;
        matches.push_back({scores[x], heading, tile.corner + Eigen::Vector2i(x, y)});
      }
    }
  }
  std::erase_if(matches, [&](const Position& match) { return match.score <= least; });
  return matches;
}

std::vector<double> FloorPlan::rises_m(std::span<const Eigen::Vector3d> points_m) const {
  constexpr std::size_t kMostStoreys = 3;
  constexpr std::int64_t kLeastStepsApart = 4;
  const double step_m = pixel_m_ / 2;
  CellHash<double> votes;
  std::vector<std::int64_t> steps;
  for (const Eigen::Vector3d& p_m : points_m) {
    const std::vector<float>& stack =
        heights_m_[stacks_.find(key_at({p_m.x() / pixel_m_, p_m.y() / pixel_m_, 0}))];
    for (const float height_m : stack) {
      const std::int64_t step = std::llrint((height_m - p_m.z()) / step_m);
      double& vote = votes[cell_key(step, 0, 0)];
      if (vote == 0) steps.push_back(step);
      vote += 1.0 / static_cast<double>(stack.size());
    }
  }
  const auto support = [&](std::int64_t step) {
    const auto at = [&](std::int64_t i) { return votes.find(cell_key(i, 0, 0)); };
    return at(step - 1) + 2 * at(step) + at(step + 1);
  };
  std::ranges::stable_sort(steps, std::greater(), support);
  const double least = steps.empty() ? 0 : kRivalScoreShare * support(steps.front());
  std::vector<double> rises;
  while (!steps.empty() && rises.size() < kMostStoreys && support(steps.front()) >= least) {
    const std::int64_t top = steps.front();
    rises.push_back(step_m * static_cast<double>(top));
    std::erase_if(steps, [&](std::int64_t i) { return std::abs(i - top) <= kLeastStepsApart; });
  }
  return rises;
}

std::vector<Proposal> FloorPlan::proposals(SurfelGrid& local, const Eigen::Vector3d& up,
                                           const Disc& where) const {
  const Eigen::Matrix3d R_level_local = levelling(up);
  std::vector<Eigen::Vector3f> upright_m = local.upright_centres_m(up.cast<float>());
  for (Eigen::Vector3f& centre_m : upright_m) centre_m = R_level_local.cast<float>() * centre_m;
  std::vector<Column> columns = columns_of(upright_m, static_cast<float>(pixel_m_));
  if (columns.size() < kFewestSearchedColumns) return {};
  columns.resize(std::min(columns.size(), kMostSearchedColumns));
  // Turning about the columns' middle keeps an error of the heading from shifting them.
  Eigen::Vector2d middle_m = Eigen::Vector2d::Zero();
  for (const Column& column : columns) middle_m += column.foot_m.head<2>().cast<double>();
  middle_m /= static_cast<double>(columns.size());
  std::vector<std::vector<int>> offsets(kHeadings);
  for (int heading = 0; heading < kHeadings; ++heading) {
    const Eigen::Matrix2d turn = Eigen::Rotation2Dd(heading * kHeadingRad).matrix() / pixel_m_;
    for (const Column& column : columns) {
      const Eigen::Vector2d arm = turn * (column.foot_m.head<2>().cast<double>() - middle_m);
      if (arm.norm() > kTileMargin - 1) continue;
      offsets[heading].push_back(
          static_cast<int>(std::lrint(arm.x()) + kImageSide * std::lrint(arm.y())));
    }
  }

  const Eigen::Vector2d centre_m = (R_level_map_ * where.centre_m).head<2>();
  const auto origin_m = [&](const Position& match) -> Eigen::Vector2d {
    return pixel_m_ * match.pixel.cast<double>() -
           Eigen::Rotation2Dd(match.heading * kHeadingRad) * middle_m;
  };
  std::vector<Position> matches;
  for (const Tile& tile : tiles_) {
    const Eigen::Vector2d tile_m = pixel_m_ * (tile.corner.cast<double>().array() + kTileSide / 2);
    const double gap_m = (tile_m - centre_m).cwiseAbs().maxCoeff() - pixel_m_ * kTileSide / 2;
    if (gap_m > where.radius_m + middle_m.norm()) continue;
    for (const Position& match : matches_in(tile, offsets)) {
      if ((origin_m(match) - centre_m).norm() <= where.radius_m) matches.push_back(match);
    }
  }
  std::ranges::stable_sort(matches, std::greater(), &Position::score);

  const std::vector<Surfel> surfels = local.sample(400);
  const double least = matches.empty() ? 0 : kRivalScoreShare * matches.front().score;
  std::vector<Proposal> proposals;
  for (std::size_t i = 0; i < kMostMatches && !matches.empty() && matches[0].score >= least; ++i) {
    const Position top = matches.front();
    Pose T_level_local(so3::exp({0, 0, top.heading * kHeadingRad}) * R_level_local);
    T_level_local.translation().head<2>() = origin_m(top);
    std::vector<Eigen::Vector3d> points_m;
    points_m.reserve(surfels.size());
    for (const Surfel& surfel : surfels) {
      points_m.push_back(T_level_local * surfel.centre_m.cast<double>());
    }
    for (const double rise_m : rises_m(points_m)) {
      T_level_local.translation().z() = rise_m;
      proposals.push_back({Pose(R_level_map_.transpose()) * T_level_local,
                           top.score / static_cast<double>(kHitPixel * columns.size())});
    }
    std::erase_if(matches, [&](const Position& match) {
      return (match.pixel - top.pixel).squaredNorm() <= 5 &&
             std::cos((match.heading - top.heading) * kHeadingRad) > std::cos(4.5 * kHeadingRad);
    });
  }
  return proposals;
}

}  // namespace rvoxel::places
