#include "refine/knots.hpp"

namespace rvoxel::refine {

Knots::Knots(const Path& path, std::span<const Stretch> stretches) {
  const std::size_t count = stretches.back().end;
  for (const Stretch& stretch : stretches) {
    scans_.push_back(stretch.begin);
    const bool ends_piece = stretch.end == count || path.breaks_between(stretch.begin, stretch.end);
    if (ends_piece && stretch.size() > 1) scans_.push_back(stretch.end - 1);
  }
  scans_.push_back(count);
  for (std::size_t knot = 0; knot + 1 < scans_.size(); ++knot) {
    const std::size_t from = scans_[knot];
    const std::size_t to = scans_[knot + 1];
    shares_.push_back({{{knot, 1}, {knot, 0}}});
    for (std::size_t scan = from + 1; scan < to; ++scan) {
      const double whole_m = path.length_m(from, to);
      const double share = whole_m > 0 ? path.length_m(from, scan) / whole_m : 0;
      shares_.push_back({{{knot, 1 - share}, {knot + 1, share}}});
    }
  }
  shares_.push_back({{{scans_.size() - 1, 1}, {scans_.size() - 1, 0}}});
}

Matrix6d Knots::blend(std::size_t scan, const Share& share, std::span<const Pose> poses) const {
  const std::size_t knot_scan = scans_[share.knot];
  if (scan == knot_scan) return share.weight * Matrix6d::Identity();
  return share.weight * about_offset(poses[scan].translation() - poses[knot_scan].translation());
}

BlockSystem Knots::reduce(const BlockSystem& system, std::span<const Pose> poses) const {
  BlockSystem reduced(scans_.size());
  for (const auto& [place, block] : system.blocks()) {
    const auto [row, column] = place;
    for (const Share& a : shares_[row]) {
      const Matrix6d left = blend(row, a, poses).transpose() * block;
      for (const Share& b : shares_[column]) {
        if (row == column && a.knot < b.knot) continue;  // That is the mirror image of another.
        const Matrix6d part = left * blend(column, b, poses);
        reduced.add_hessian(a.knot, b.knot, part);
        if (row != column && a.knot == b.knot)
          reduced.add_hessian(a.knot, a.knot, part.transpose());
      }
    }
  }
  for (std::size_t scan = 0; scan < shares_.size(); ++scan) {
    for (const Share& share : shares_[scan]) {
      reduced.add_gradient(share.knot,
                           blend(scan, share, poses).transpose() * system.gradient()[scan]);
    }
  }
  return reduced;
}

std::vector<Vector6d> Knots::spread(std::span<const Vector6d> motions,
                                    std::span<const Pose> poses) const {
  std::vector<Vector6d> spread(shares_.size(), Vector6d::Zero());
  for (std::size_t scan = 0; scan < shares_.size(); ++scan) {
    for (const Share& share : shares_[scan]) {
      spread[scan] += blend(scan, share, poses) * motions[share.knot];
    }
  }
  return spread;
}

}  // namespace rvoxel::refine
