#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

/// Where things lie in a LAS file, after the ASPRS's specification 1.4, revision 15.
namespace rvoxel::io::las {

/// Bytes from the start of the file.
enum HeaderField : std::size_t {
  kGlobalEncoding = 6,
  kVersion = 24,
  kSystem = 26,
  kSoftware = 58,
  kCreationDay = 90,
  kHeaderSize = 94,
  kPointsStart = 96,
  kRecordCount = 100,
  kPointFormat = 104,
  kPointSize = 105,
  kLegacyPointCount = 107,
  kScales = 131,
  kOffsets = 155,
  kBounds = 179,  ///< The greatest and the least x, then those of y and z.
  kLegacyHeaderEnd = 227,
  kLateRecordsStart = 235,
  kLateRecordCount = 243,
  kPointCount = 247,
  kFirstReturnCount = 255,
  kHeaderEnd = 375,
};

/// Bytes from the start of a variable-length record. One that follows the points has six more for
/// its length.
enum RecordField : std::size_t {
  kOwner = 2,
  kRecordId = 18,
  kContentSize = 20,
  kDescription = 22,
  kContent = 54,
};

inline constexpr std::string_view kProjectionOwner = "LASF_Projection";
inline constexpr std::uint16_t kWktRecord = 2112;

}  // namespace rvoxel::io::las
