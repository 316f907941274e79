#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "map/memory.hpp"

namespace rvoxel::map {

/// All that matching needs of a root voxel's planes: one array for each field, one after the other.
/// A kernel may load a whole vector from any element, and masks what is past `size()`.
class PlaneTable {
 public:
  enum Field : std::size_t {
    kNormal = 0,         ///< x, y, z
    kCentre = 3,         ///< x, y, z from the voxel's centre
    kRadiusSquared = 6,  ///< (3 √λ_max)²
    kVariance = 7,       ///< The ten factors of `variance_polynomial`.
    kFields = 17,
  };

  /// Plane numbers fit in the low bits of a match's score.
  static constexpr std::size_t kMaxPlanes = 1024;

  std::size_t size() const { return size_; }
  std::size_t stride() const { return stride_; }
  const float* data() const { return values_.data(); }
  std::size_t bytes() const { return values_.capacity() * sizeof(float); }

  /// Enough for eight planes.
  [[gnu::always_inline]] void prefetch() const { prefetch_lines<9>(values_.data()); }

  float at(std::size_t field, std::size_t plane) const { return values_[field * stride_ + plane]; }
  float& at(std::size_t field, std::size_t plane) { return values_[field * stride_ + plane]; }

  /// Adds a plane whose fields are yet to be set.
  void grow() {
    if (size_ == stride_) restride(stride_ + 1 + stride_ / 2);
    ++size_;
  }

  /// Removes a plane by moving the last one into its place.
  void remove(std::size_t plane) {
    --size_;
    for (std::size_t field = 0; field < kFields; ++field) at(field, plane) = at(field, size_);
  }

  void clear() { size_ = 0; }

  void shrink_to_fit() {
    if (size_ != stride_) restride(size_);
  }

 private:
  void restride(std::uint32_t stride) {
    constexpr std::size_t kSlack = 7;
    std::vector<float> values(kFields * stride + kSlack);
    for (std::size_t field = 0; field < kFields && size_ > 0; ++field) {
      std::copy_n(&values_[field * stride_], size_, &values[field * stride]);
    }
    values_.swap(values);
    stride_ = stride;
  }

  std::vector<float> values_;
  std::uint32_t size_ = 0;
  std::uint32_t stride_ = 0;
};

}  // namespace rvoxel::map
