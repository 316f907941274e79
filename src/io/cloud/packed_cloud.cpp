#include "io/cloud/packed_cloud.hpp"

#include <fmt/format.h>

#include <cstring>

#include "io/bytes.hpp"
#include "io/damage.hpp"
#include "io/limits.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

/// Checks that the field of the last point lies within the data.
void check_extent(const PackedCloud& cloud, const PointField& field, std::size_t size) {
  const std::size_t end = (cloud.height - 1) * cloud.row_step +
                          (cloud.width - 1) * cloud.point_step + field.offset + size;
  const bool rows_overlap = cloud.height > 1 && cloud.row_step < cloud.width * cloud.point_step;
  if (field.offset + size > cloud.point_step || rows_overlap || end > cloud.data.size()) {
    throw DamageError(
        fmt::format("{} x {} points of {} bytes, with '{}' at byte {}, do not fit {} bytes of data",
                    cloud.height, cloud.width, cloud.point_step, printable(field.name),
                    field.offset, cloud.data.size()));
  }
}

template <class Stored, class Store>
void visit_stored(const PackedCloud& cloud, const PointField& field, Store store) {
  check_extent(cloud, field, sizeof(Stored));
  const std::size_t width = cloud.width;
  const std::size_t step = cloud.point_step;
  const bool big_endian = cloud.big_endian;
  for (std::size_t row = 0; row < cloud.height; ++row) {
    const char* bytes = cloud.data.data() + row * cloud.row_step + field.offset;
    if (big_endian) {
      for (std::size_t i = 0; i < width; ++i) store(load<Stored>(bytes + i * step, true));
    } else {
      for (std::size_t i = 0; i < width; ++i) store(load<Stored>(bytes + i * step));
    }
  }
}

/// Calls `store` with the field's value in each point.
template <class Store>
void visit_field(const PackedCloud& cloud, const PointField& field, Store store) {
  switch (cloud.all_doubles ? FieldType::kFloat64 : field.type) {
    case FieldType::kInt8:
      return visit_stored<std::int8_t>(cloud, field, store);
    case FieldType::kUint8:
      return visit_stored<std::uint8_t>(cloud, field, store);
    case FieldType::kInt16:
      return visit_stored<std::int16_t>(cloud, field, store);
    case FieldType::kUint16:
      return visit_stored<std::uint16_t>(cloud, field, store);
    case FieldType::kInt32:
      return visit_stored<std::int32_t>(cloud, field, store);
    case FieldType::kUint32:
      return visit_stored<std::uint32_t>(cloud, field, store);
    case FieldType::kFloat32:
      return visit_stored<float>(cloud, field, store);
    case FieldType::kFloat64:
      return visit_stored<double>(cloud, field, store);
    case FieldType::kInt64:
      return visit_stored<std::int64_t>(cloud, field, store);
    case FieldType::kUint64:
      return visit_stored<std::uint64_t>(cloud, field, store);
  }
  throw DamageError(fmt::format("field '{}' has the unknown type {}", printable(field.name),
                                static_cast<int>(field.type)));
}

void unpack_member(const PackedCloud& cloud, const PointField& field, float Point::*member,
                   std::vector<Point>& points) {
  visit_field(cloud, field, [point = points.data(), member](auto value) mutable {
    (*point++).*member = static_cast<float>(value);
  });
}

const PointField& coordinate_field(const PackedCloud& cloud, std::string_view axis) {
  const PointField* field = cloud.find({axis});
  if (field == nullptr) {
    throw InputError(
        fmt::format("the cloud has no field '{}', only: {}; give clouds with x, y and z", axis,
                    cloud.field_names()));
  }
  if (is_floating(field->type)) return *field;
  throw InputError(fmt::format(
      "field '{}' is not floating point, so its unit is unknown; convert the clouds to metres",
      axis));
}

}  // namespace

const PointField* PackedCloud::find(std::initializer_list<std::string_view> keys) const {
  std::vector<std::string> own_keys;
  own_keys.reserve(fields.size());
  for (const PointField& field : fields) own_keys.push_back(name_key(field.name));
  for (const std::string_view key : keys) {
    const auto match = std::ranges::find(own_keys, key);
    if (match != own_keys.end()) return fields.data() + (match - own_keys.begin());
  }
  return nullptr;
}

std::string PackedCloud::field_names() const {
  std::string names;
  for (const PointField& field : fields) names += (names.empty() ? "" : ", ") + field.name;
  return printable(names, 200);
}

void unpack_points(const PackedCloud& cloud, std::vector<Point>& points) {
  const std::size_t count = cloud.width * cloud.height;
  check_point_count(count);
  if (count == 0) return points.clear();
  const PointField& x = coordinate_field(cloud, "x");
  check_extent(cloud, x, sizeof(float));
  const PointField* intensity = cloud.find({"intensity", "reflectivity", "scalarintensity", "i"});
  if (intensity == nullptr) points.clear();
  points.resize(count);
  const PointField& y = coordinate_field(cloud, "y");
  const PointField& z = coordinate_field(cloud, "z");
  const auto is_float_at = [&](const PointField& field, std::size_t place) {
    return field.type == FieldType::kFloat32 && field.offset == x.offset + place * sizeof(float);
  };
  // Nearly every driver writes three floats in a row, which can be copied as they are.
  if (!cloud.big_endian && !cloud.all_doubles && is_float_at(x, 0) && is_float_at(y, 1) &&
      is_float_at(z, 2)) {
    check_extent(cloud, z, sizeof(float));
    const bool with_intensity = intensity != nullptr && intensity->type == FieldType::kFloat32;
    if (with_intensity) check_extent(cloud, *intensity, sizeof(float));
    const std::size_t width = cloud.width;
    const std::size_t step = cloud.point_step;
    const std::size_t x_at = x.offset;
    const std::size_t intensity_at = with_intensity ? intensity->offset : 0;
    for (std::size_t row = 0; row < cloud.height; ++row) {
      const char* bytes = cloud.data.data() + row * cloud.row_step;
      Point* out = &points[row * cloud.width];
      for (std::size_t i = 0; i < width; ++i, bytes += step) {
        std::memcpy(static_cast<void*>(out + i), bytes + x_at, 3 * sizeof(float));
        if (with_intensity) out[i].intensity = load<float>(bytes + intensity_at);
      }
    }
    if (with_intensity) return;
  } else {
    unpack_member(cloud, x, &Point::x, points);
    unpack_member(cloud, y, &Point::y, points);
    unpack_member(cloud, z, &Point::z, points);
  }
  if (intensity != nullptr) unpack_member(cloud, *intensity, &Point::intensity, points);
}

void unpack_field(const PackedCloud& cloud, const PointField& field, std::vector<double>& values) {
  values.resize(cloud.width * cloud.height);
  if (values.empty()) return;
  visit_field(cloud, field,
              [out = values.data()](auto value) mutable { *out++ = static_cast<double>(value); });
}

void check_point_count(std::uint64_t points, const std::filesystem::path& file) {
  if (points <= kMaxScanPoints) return;
  throw InputError(fmt::format(
      "{}{}{} points are past the limit of {} in a scan; check that this is one intact scan",
      file.string(), file.empty() ? "" : ": ", points, kMaxScanPoints));
}

}  // namespace rvoxel::io
