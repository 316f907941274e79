#pragma once

#include <cstddef>
#include <rvoxel/core/scan.hpp>

/// What a file may claim. Each limit is far above real use, and is checked before allocating.
namespace rvoxel::io {

inline constexpr std::size_t kMiB = std::size_t{1} << 20;

inline constexpr std::size_t kMaxLineBytes = 1 * kMiB;
inline constexpr std::size_t kMaxMessageBytes = 256 * kMiB;
inline constexpr std::size_t kMaxChunkBytes = 512 * kMiB;
inline constexpr std::size_t kMaxSensorFileBytes = 4 * kMiB;
inline constexpr std::size_t kMaxScanPoints = 10'000'000;
inline constexpr std::size_t kMaxPointFields = 1'000;
inline constexpr std::size_t kMaxTopics = 10'000;

/// The year 2109. The difference of any two stamps within this bound fits a TimeNs.
inline constexpr TimeNs kMaxStampNs = 4'400'000'000'000'000'000;

}  // namespace rvoxel::io
