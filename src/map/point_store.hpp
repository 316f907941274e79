#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "map/memory.hpp"
#include "map/voxel_point.hpp"

namespace rvoxel::map {

/// Packs a point into 8 bytes: 14 bits for each coordinate (0.2 mm in a 3 m voxel) and 22 for the
/// scan. The leading bits of the coordinates are the point's path down the octree.
class PointCode {
 public:
  explicit PointCode(double voxel_size_m)
      : step_m_(static_cast<float>(voxel_size_m / kSteps)), steps_per_m_(1 / step_m_) {}

  std::uint64_t pack(const VoxelPoint& point) const {
    const auto steps = [&](float metres) {
      const int index = static_cast<int>(metres * steps_per_m_ + kHalf);
      return static_cast<std::uint64_t>(std::clamp(index, 0, kSteps - 1));
    };
    return steps(point.x) | steps(point.y) << kBits | steps(point.z) << 2 * kBits |
           std::uint64_t{point.scan} << 3 * kBits;
  }

  VoxelPoint unpack(std::uint64_t code) const {
    const auto metres = [&](int axis) {
      const auto index = static_cast<int>(code >> axis * kBits & (kSteps - 1));
      return (static_cast<float>(index) - (kHalf - 0.5F)) * step_m_;
    };
    return {metres(0), metres(1), metres(2), static_cast<std::uint32_t>(code >> 3 * kBits)};
  }

  /// Which child of its node at `level` holds the point.
  static std::size_t octant(std::uint64_t code, int level) {
    const std::uint64_t bits = code >> (kBits - 1 - level);
    return (bits & 1) | (bits >> (kBits - 1) & 2) | (bits >> (2 * kBits - 2) & 4);
  }

  /// The bits that all points of a node at `level` share.
  static std::uint64_t node_mask(int level) {
    const auto axis = static_cast<std::uint64_t>(kSteps - (kSteps >> level));
    return axis | axis << kBits | axis << 2 * kBits;
  }

 private:
  static constexpr int kBits = 14;
  static constexpr int kSteps = 1 << kBits;
  static constexpr float kHalf = kSteps * 0.5F;

  float step_m_;
  float steps_per_m_;
};

/// Packed points, kept for a later fit. They are most of the map, so the store grows in small
/// steps.
class PointStore {
 public:
  std::span<const std::uint64_t> codes() const { return codes_; }
  std::size_t bytes() const { return codes_.capacity() * sizeof(std::uint64_t); }

  [[gnu::always_inline]] void prefetch_end() const {
    prefetch_lines<2>(codes_.data() + codes_.size());
  }

  void add(std::uint64_t code) {
    make_room(1);
    codes_.push_back(code);
  }

  void add(std::span<const VoxelPoint> points, const PointCode& coder) {
    make_room(points.size());
    for (const VoxelPoint& point : points) codes_.push_back(coder.pack(point));
  }

  void move_all_to(std::vector<VoxelPoint>& out, const PointCode& coder) {
    std::size_t i = out.size();
    out.resize(i + codes_.size());
    for (const std::uint64_t code : codes_) out[i++] = coder.unpack(code);
    codes_.clear();
  }

  /// Moves out the points of the node at `level` that holds the point `inside`.
  void move_node_to(std::vector<VoxelPoint>& out, std::uint64_t inside, int level,
                    const PointCode& coder) {
    const std::uint64_t mask = PointCode::node_mask(level);
    std::erase_if(codes_, [&](std::uint64_t code) {
      if (((code ^ inside) & mask) != 0) return false;
      out.push_back(coder.unpack(code));
      return true;
    });
  }

  /// Gives back the memory if much of it is unused.
  void trim() {
    if (codes_.capacity() > codes_.size() * 3 / 2 + kGrowth) codes_.shrink_to_fit();
  }

 private:
  static constexpr std::size_t kGrowth = 12;

  void make_room(std::size_t count) {
    const std::size_t needed = codes_.size() + count;
    if (needed > codes_.capacity()) codes_.reserve(needed + needed / 4 + kGrowth);
  }

  std::vector<std::uint64_t> codes_;
};

}  // namespace rvoxel::map
