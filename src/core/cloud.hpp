#pragma once

#include <cstddef>
#include <vector>

namespace rvoxel {

/// The most floats that a SIMD kernel handles at once. Arrays have this much slack at their end, so
/// that kernels need no scalar tail.
inline constexpr std::size_t kMaxLanes = 16;

/// Points as one array per coordinate. The slack after the last point holds finite numbers.
class Cloud {
 public:
  Cloud() { resize(0); }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  void resize(std::size_t size) {
    size_ = size;
    if (x.size() >= size + kMaxLanes) return;
    for (std::vector<float>* coordinate : {&x, &y, &z}) coordinate->resize(size + kMaxLanes);
  }

  void set(std::size_t i, float x_m, float y_m, float z_m) {
    x[i] = x_m;
    y[i] = y_m;
    z[i] = z_m;
  }

  void push_back(float x_m, float y_m, float z_m) {
    const std::size_t i = size_;
    if (x.size() <= i + kMaxLanes) resize(2 * i + 1);
    size_ = i + 1;
    set(i, x_m, y_m, z_m);
  }

  /// At most `count` points, taken at even steps.
  Cloud sample(std::size_t count) const {
    if (count >= size_) return *this;
    Cloud few;
    few.resize(count);
    const std::size_t step = (size_ << 16) / count;  // In fixed point, to spare a division a point.
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t from = i * step >> 16;
      few.set(i, x[from], y[from], z[from]);
    }
    return few;
  }

  std::vector<float> x, y, z;

 private:
  std::size_t size_ = 0;
};

}  // namespace rvoxel
