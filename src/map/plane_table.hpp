#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "map/memory.hpp"

namespace rvoxel::map {

/// All that matching needs of a root voxel's planes, in two layouts. The *discs* have one array for
/// each field, so that a point is held against many planes at once. A kernel may load a whole
/// vector from any of their elements, and masks what is past `size()`. The *rows* have each plane's
/// numbers side by side, for the few planes whose disc lies under the point.
class PlaneTable {
 public:
  /// A disc is the first eight fields. A row is all of them but the last two of those.
  enum Field : std::size_t {
    kNormal = 0,         ///< x, y, z
    kCentre = 3,         ///< x, y, z from the voxel's centre
    kRadiusSquared = 6,  ///< (3 √λ_max)²
    kMostVariance = 7,   ///< A bound of the variance all over the disc.
    kVariance = 8,       ///< The ten factors of `variance_polynomial`.
    kFields = 18,
  };
  static constexpr std::size_t kDiscFields = kVariance;
  static constexpr std::size_t kRowFields = kFields - 2;

  /// Plane numbers fit in the low bits of a match's score.
  static constexpr std::size_t kMaxPlanes = 1024;

  std::size_t size() const { return size_; }
  std::size_t stride() const { return stride_; }
  const float* discs() const { return values_.data(); }
  const float* row(std::size_t plane) const { return values_.data() + row_start(plane); }
  std::size_t bytes() const { return values_.capacity() * sizeof(float); }

  /// Enough for the discs of eight planes.
  [[gnu::always_inline]] void prefetch() const { prefetch_lines<4>(values_.data()); }

  float at(std::size_t field, std::size_t plane) const {
    return field < kDiscFields ? values_[field * stride_ + plane] : row(plane)[field - 2];
  }

  void set_disc(std::size_t plane, const std::array<float, kMostVariance>& disc) {
    for (std::size_t field = 0; field < disc.size(); ++field) {
      values_[field * stride_ + plane] = disc[field];
    }
    std::copy_n(disc.begin(), kRadiusSquared, &values_[row_start(plane)]);
    bound_variance(plane);
  }

  void set_variance(std::size_t plane, const std::array<float, kFields - kVariance>& factors) {
    std::ranges::copy(factors, &values_[row_start(plane) + kVariance - 2]);
    bound_variance(plane);
  }

  /// Adds a plane whose fields are yet to be set.
  void grow() {
    if (size_ == stride_) restride(stride_ + 1 + stride_ / 2);
    ++size_;
  }

  /// Removes a plane by moving the last one into its place.
  void remove(std::size_t plane) {
    if (plane == --size_) return;
    for (std::size_t field = 0; field < kDiscFields; ++field) {
      values_[field * stride_ + plane] = at(field, size_);
    }
    std::copy_n(row(size_), kRowFields, &values_[row_start(plane)]);
  }

  void clear() { size_ = 0; }

  void shrink() {
    if (size_ < stride_) restride(size_);
  }

 private:
  std::size_t row_start(std::size_t plane) const {
    return kDiscFields * stride_ + kRowFields * plane;
  }

  void bound_variance(std::size_t plane) {
    const float* const f = row(plane) + kVariance - 2;
    const float radius_m2 = at(kRadiusSquared, plane);
    values_[kMostVariance * stride_ + plane] =
        f[0] + std::sqrt((f[1] * f[1] + f[2] * f[2] + f[3] * f[3]) * radius_m2) +
        (f[4] + f[7] + f[9]) * radius_m2;
  }

  void restride(std::uint32_t stride) {
    std::vector<float> values((kDiscFields + kRowFields) * stride);
    for (std::size_t field = 0; field < kDiscFields && size_ > 0; ++field) {
      std::copy_n(&values_[field * stride_], size_, &values[field * stride]);
    }
    std::copy_n(row(0), kRowFields * size_, values.data() + kDiscFields * stride);
    values_.swap(values);
    stride_ = stride;
  }

  std::vector<float> values_;
  std::uint32_t size_ = 0;
  std::uint32_t stride_ = 0;
};

}  // namespace rvoxel::map
