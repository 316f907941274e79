#include "site/point_code.hpp"

#include <algorithm>
#include <cmath>

namespace rvoxel::site {
namespace {

constexpr unsigned kCodeBits = 48;
constexpr int kZeroStep = 1 << 15;
constexpr unsigned kMoreFollows = 0x80;

/// Moves bit i of 16 to the place 3 i.
std::uint64_t spread(std::uint64_t bits) {
  bits = (bits | bits << 16U) & 0x0000FF0000FFU;
  bits = (bits | bits << 8U) & 0x00F00F00F00FU;
  bits = (bits | bits << 4U) & 0x0C30C30C30C3U;
  return (bits | bits << 2U) & 0x249249249249U;
}

int gathered(std::uint64_t bits) {
  bits &= 0x249249249249U;
  bits = (bits | bits >> 2U) & 0x0C30C30C30C3U;
  bits = (bits | bits >> 4U) & 0x00F00F00F00FU;
  bits = (bits | bits >> 8U) & 0x0000FF0000FFU;
  return static_cast<int>((bits | bits >> 16U) & 0xFFFFU);
}

}  // namespace

std::string encode_points(const PackedCloud& points, double step_m) {
  std::vector<std::uint64_t> codes;
  codes.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3d steps = points[i] / step_m;
    if (!(steps.cwiseAbs().maxCoeff() < kZeroStep - 1)) continue;
    const auto bits = [&](unsigned axis) {
      return spread(std::lrint(steps[axis]) + kZeroStep) << axis;
    };
    codes.push_back(bits(0) | bits(1) | bits(2));
  }
  std::ranges::sort(codes);
  std::string bytes;
  std::uint64_t last = 0;
  for (const std::uint64_t code : codes) {
    std::uint64_t rest = code - last;
    for (; rest >= kMoreFollows; rest >>= 7U) bytes += static_cast<char>(rest | kMoreFollows);
    bytes += static_cast<char>(rest);
    last = code;
  }
  return bytes;
}

std::optional<PackedCloud> decode_points(std::string_view bytes, double step_m) {
  std::vector<TimedPoint> points;
  points.reserve(bytes.size() / 3);
  std::uint64_t code = 0;
  unsigned shift = 0;
  for (const char letter : bytes) {
    const auto byte = static_cast<std::uint8_t>(letter);
    code += std::uint64_t{byte & (kMoreFollows - 1)} << shift;
    shift += 7;
    if (code >> kCodeBits != 0 || shift > kCodeBits + 1) return std::nullopt;
    if (byte >= kMoreFollows) continue;
    shift = 0;
    const Eigen::Array3i steps(gathered(code), gathered(code >> 1U), gathered(code >> 2U));
    points.push_back({(steps - kZeroStep).cast<float>() * static_cast<float>(step_m)});
  }
  if (shift != 0) return std::nullopt;
  return PackedCloud(points);
}

}  // namespace rvoxel::site
