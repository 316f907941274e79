#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "map/memory.hpp"
#include "map/voxel_point.hpp"

namespace rvoxel::map {

/// Packs a point into 8 bytes: 14 bits for each coordinate (0.2 mm in a 3 m voxel) and 22 for the
/// scan. The leading bits of the coordinates are the point's path down the octree.
class PointCode {
 public:
  static constexpr int kBits = 14;

  explicit PointCode(double voxel_size_m)
      : step_m_(static_cast<float>(voxel_size_m / kSteps)), steps_per_m_(1 / step_m_) {}

  std::uint64_t pack(const VoxelPoint& point) const {
    const auto field = [&](float metres) {
      const int index = static_cast<int>(metres * steps_per_m_ + kHalf);
      return static_cast<std::uint64_t>(std::clamp(index, 0, kSteps - 1));
    };
    return field(point.x) | field(point.y) << kBits | field(point.z) << 2 * kBits |
           std::uint64_t{point.scan} << 3 * kBits;
  }

  VoxelPoint unpack(std::uint64_t code) const {
    const auto metres = [&](int axis) {
      const auto index = static_cast<int>(code >> axis * kBits & (kSteps - 1));
      return (static_cast<float>(index) - (kHalf - 0.5F)) * step_m_;
    };
    return {metres(0), metres(1), metres(2), static_cast<std::uint32_t>(code >> 3 * kBits)};
  }

  /// A coordinate on the scale of a code's fields, not rounded.
  float steps(float metres) const { return metres * steps_per_m_ + (kHalf - 0.5F); }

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
  static constexpr int kSteps = 1 << kBits;
  static constexpr float kHalf = kSteps * 0.5F;

  float step_m_;
  float steps_per_m_;
};

/// Packed points, kept for a later fit. They are most of the map, so the store grows in small
/// steps. A kernel may load a whole vector from any of them.
class PointStore {
 public:
  std::span<const std::uint64_t> codes() const { return {codes_.get(), size_}; }
  std::size_t bytes() const { return capacity_ * sizeof(std::uint64_t); }

  [[gnu::always_inline]] void prefetch_end() const { prefetch_lines<2>(codes_.get() + size_); }

  void add(std::uint64_t code) {
    make_room(1);
    codes_[size_++] = code;
  }

  void add(std::span<const VoxelPoint> points, const PointCode& coder) {
    if (points.empty()) return;
    make_room(points.size());
    for (const VoxelPoint& point : points) codes_[size_++] = coder.pack(point);
  }

  void move_all_to(std::vector<VoxelPoint>& out, const PointCode& coder) {
    std::size_t i = out.size();
    out.resize(i + size_);
    for (const std::uint64_t code : codes()) out[i++] = coder.unpack(code);
    size_ = 0;
  }

  /// Moves out the points of the node at `level` that holds the point `inside`.
  void move_node_to(std::vector<VoxelPoint>& out, std::uint64_t inside, int level,
                    const PointCode& coder) {
    const std::uint64_t mask = PointCode::node_mask(level);
    std::uint32_t kept = 0;
    for (const std::uint64_t code : codes()) {
      if (((code ^ inside) & mask) == 0) {
        out.push_back(coder.unpack(code));
      } else {
        codes_[kept++] = code;
      }
    }
    size_ = kept;
  }

  /// Leaves `count` of the points, taken at even steps, and no room for more.
  void thin(std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) codes_[i] = codes_[i * size_ / count];
    size_ = static_cast<std::uint32_t>(count);
    reallocate(count > 0 ? count + kSlack : 0);
  }

  /// Gives back the memory if much of it is unused.
  void trim() {
    if (capacity_ > size_ * 3 / 2 + kGrowth) reallocate(size_ > 0 ? size_ + kSlack : 0);
  }

 private:
  static constexpr std::size_t kSlack = kMostMapLanes - 1;
  static constexpr std::size_t kGrowth = kSlack + 8;

  void make_room(std::size_t count) {
    const std::size_t needed = size_ + count;
    if (needed + kSlack > capacity_) reallocate(needed + needed / 4 + kGrowth);
  }

  void reallocate(std::size_t capacity) {
    auto codes = capacity > 0 ? std::make_unique<std::uint64_t[]>(capacity) : nullptr;
    std::copy_n(codes_.get(), size_, codes.get());
    codes_ = std::move(codes);
    capacity_ = static_cast<std::uint32_t>(capacity);
  }

  std::unique_ptr<std::uint64_t[]> codes_;
  std::uint32_t size_ = 0;
  std::uint32_t capacity_ = 0;
};

}  // namespace rvoxel::map
