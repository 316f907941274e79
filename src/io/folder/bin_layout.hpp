#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/cloud/packed_cloud.hpp"

namespace rvoxel::io {

/// The record of one point in a `.bin` file, which has no header to describe it.
struct BinLayout {
  std::string name;  ///< As `input.bin_layout` takes it.
  std::vector<PointField> fields;
  std::size_t point_bytes = 0;

  /// It refers to `records`.
  PackedCloud cloud_of(std::string_view records) const;

  /// "x:f32,y:f32,z:f32"
  std::string field_list() const;
};

/// The layouts that have a name. The first is KITTI's.
const std::vector<BinLayout>& named_bin_layouts();

/// From a layout's name, or from a list such as "x,y,z,ring:u16". Throws InputError.
BinLayout parse_bin_layout(std::string_view text);

}  // namespace rvoxel::io
