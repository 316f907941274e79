#include "io/folder/bin_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <rvoxel/core/error.hpp>

#include "io/limits.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

constexpr std::pair<std::string_view, std::string_view> kBinLayouts[] = {
    {"kitti", "x,y,z,intensity"},
    {"nuscenes", "x,y,z,intensity,ring"},
    {"boreas", "x,y,z,intensity,ring,time_s"},
    {"nclt", "x:u16,y:u16,z:u16,intensity:u8,ring:u8"},
    {"helipr-ouster", "x,y,z,intensity,time_ns:u32,reflectivity:u16,ring:u16,ambient:u16"},
    {"helipr-velodyne", "x,y,z,intensity,ring:u16,time_s"},
    {"helipr-avia", "x,y,z,reflectivity:u8,tag:u8,line:u8,time_ns:u32"},
    {"vbr", "x,y,z,intensity,time_ns:u32,reflectivity:u16,ring:u8,ambient:u16,range:u32"},
    {"helipr-aeva", "x,y,z,reflectivity,velocity,time_ns:i32,line:u8,intensity"},
    {"helipr-aeva-25", "x,y,z,reflectivity,velocity,time_ns:i32,line:u8"},
    {"xyz", "x,y,z"},
    {"xyz-f64", "x:f64,y:f64,z:f64"},
    {"xyzi-f64", "x:f64,y:f64,z:f64,intensity:f64"},
};

struct BinType {
  std::string_view name;
  std::size_t bytes;
};

/// In the order of FieldType.
constexpr std::array<BinType, 10> kBinTypes = {{{"i8", 1},
                                                {"u8", 1},
                                                {"i16", 2},
                                                {"u16", 2},
                                                {"i32", 4},
                                                {"u32", 4},
                                                {"f32", 4},
                                                {"f64", 8},
                                                {"i64", 8},
                                                {"u64", 8}}};

[[noreturn]] void refuse_bin_layout(std::string_view text, std::string_view cause) {
  std::string names;
  for (const auto& [name, fields] : kBinLayouts) names += fmt::format("{}, ", name);
  throw InputError(
      fmt::format("input.bin_layout: '{}' {}; give auto, {}or a list of fields such as "
                  "x,y,z,intensity,ring:u16 "
                  "(the types are f32, f64, and i or u with 8, 16, 32 or 64)",
                  printable(text), cause, names));
}

BinLayout layout_of_fields(std::string_view name, std::string_view list) {
  BinLayout layout;
  layout.name = name;
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    const std::string field = to_lower(list.substr(start, end - start));
    const std::size_t colon = field.find(':');
    const std::string field_name(trimmed(field.substr(0, colon)));
    const std::string type_name(colon == std::string::npos ? "f32"
                                                           : trimmed(field.substr(colon + 1)));
    const auto* type = std::ranges::find(kBinTypes, type_name, &BinType::name);
    if (type == kBinTypes.end()) refuse_bin_layout(list, "has a type that is not known");
    if (field_name.empty()) refuse_bin_layout(list, "has a field without a name");
    if (layout.fields.size() == kMaxPointFields) refuse_bin_layout(list, "has too many fields");
    layout.fields.push_back(
        {field_name, layout.point_bytes, static_cast<FieldType>(type - kBinTypes.begin() + 1)});
    layout.point_bytes += type->bytes;
    start = end + 1;
  }
  return layout;
}

}  // namespace

PackedCloud BinLayout::cloud_of(std::string_view records) const {
  PackedCloud cloud;
  cloud.fields = fields;
  cloud.width = records.size() / point_bytes;
  cloud.point_step = point_bytes;
  cloud.data = records;
  return cloud;
}

std::string BinLayout::field_list() const {
  std::string list;
  for (const PointField& field : fields) {
    list += fmt::format("{}{}:{}", list.empty() ? "" : ",", field.name,
                        kBinTypes.at(static_cast<std::size_t>(field.type) - 1).name);
  }
  return list;
}

const std::vector<BinLayout>& named_bin_layouts() {
  static const std::vector<BinLayout> layouts = [] {
    std::vector<BinLayout> all;
    for (const auto& [name, fields] : kBinLayouts) all.push_back(layout_of_fields(name, fields));
    return all;
  }();
  return layouts;
}

BinLayout parse_bin_layout(std::string_view text) {
  const auto named = std::ranges::find(named_bin_layouts(), to_lower(text), &BinLayout::name);
  if (named != named_bin_layouts().end()) return *named;
  BinLayout layout = layout_of_fields(text, text);
  for (const std::string_view axis : {"x", "y", "z"}) {
    const auto is_axis = [&](const PointField& f) { return f.name == axis && is_floating(f.type); };
    if (std::ranges::count_if(layout.fields, is_axis) == 1) continue;
    refuse_bin_layout(text, "is no layout's name, and no list with x, y and z as f32 or f64");
  }
  return layout;
}

}  // namespace rvoxel::io
