#include "io/pcl/module.hpp"

#include <pcl/console/print.h>
#include <pcl/io/pcd_io.h>
#include <pcl/io/ply/ply_parser.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "io/bytes.hpp"
#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

using PlyParser = pcl::io::ply::ply_parser;

/// The header without WIDTH and HEIGHT, which then follow from POINTS. PCL writes zeros for them
/// where a program never set them, and refuses to read that.
std::string header_as_one_row(std::istream& file) {
  std::string header;
  for (std::string line; std::getline(file, line);) {
    std::string key;
    std::istringstream(line) >> key;
    if (key != "WIDTH" && key != "HEIGHT") header += line + '\n';
    if (key == "DATA") break;
  }
  return header;
}

/// Only binary data.
void read_pcd(const char* path, LoadedCloud& cloud) {
  constexpr int kPlain = 1;
  constexpr int kCompressed = 2;
  pcl::console::setVerbosityLevel(pcl::console::L_ALWAYS);
  std::ifstream file(path, std::ios::binary);
  std::istringstream header(header_as_one_row(file));
  std::ostringstream rest;
  rest << file.rdbuf();
  const std::string body = std::move(rest).str();

  pcl::PCDReader reader;
  pcl::PCLPointCloud2 blob;
  Eigen::Vector4f origin;
  Eigen::Quaternionf orientation;
  int version = 0;
  int kind = 0;
  unsigned int header_bytes = 0;
  const auto holds_points = [&] {
    if (kind != kCompressed) return kind == kPlain && body.size() >= blob.data.size();
    return body.size() >= 8 && body.size() - 8 >= load<std::uint32_t>(body.data());
  };
  if (reader.readHeader(header, blob, origin, orientation, version, kind, header_bytes) < 0 ||
      !holds_points() ||
      reader.readBodyBinary(reinterpret_cast<const unsigned char*>(body.data()), blob, version,
                            kind == kCompressed, 0) < 0) {
    throw std::runtime_error("its points do not match its header");
  }
  for (const pcl::PCLPointField& field : blob.fields) {
    cloud.fields.push_back({field.name, field.offset, static_cast<FieldType>(field.datatype)});
  }
  cloud.point_step = blob.point_step;
  cloud.data = std::move(blob.data);
}

/// Appends each vertex property of type T to the cloud's data.
template <class T>
void collect(FieldType type, LoadedCloud& cloud,
             PlyParser::scalar_property_definition_callbacks_type& callbacks) {
  callbacks.get<T>() = [type, &cloud](const std::string& element,
                                      const std::string& name) -> std::function<void(T)> {
    if (element != "vertex") return [](T /*ignored*/) {};
    if (cloud.fields.size() == kMaxPointFields) throw std::runtime_error("it has too many fields");
    cloud.fields.push_back({name, cloud.point_step, type});
    cloud.point_step += sizeof(T);
    return [&cloud](T value) {
      const auto* bytes = reinterpret_cast<const std::uint8_t*>(&value);
      cloud.data.insert(cloud.data.end(), bytes, bytes + sizeof value);
    };
  };
}

// PCL's PLYReader allocates what a header claims; with its parser, memory follows what is there.
void read_ply(const char* path, LoadedCloud& cloud) {
  PlyParser::scalar_property_definition_callbacks_type callbacks;
  collect<std::int8_t>(FieldType::kInt8, cloud, callbacks);
  collect<std::uint8_t>(FieldType::kUint8, cloud, callbacks);
  collect<std::int16_t>(FieldType::kInt16, cloud, callbacks);
  collect<std::uint16_t>(FieldType::kUint16, cloud, callbacks);
  collect<std::int32_t>(FieldType::kInt32, cloud, callbacks);
  collect<std::uint32_t>(FieldType::kUint32, cloud, callbacks);
  collect<float>(FieldType::kFloat32, cloud, callbacks);
  collect<double>(FieldType::kFloat64, cloud, callbacks);

  PlyParser parser;
  parser.scalar_property_definition_callbacks(callbacks);
  parser.element_definition_callback([&](const std::string& element, std::size_t count) {
    if (element == "vertex" && count > kMaxScanPoints) {
      throw std::runtime_error(std::to_string(count) + " points are past the limit of " +
                               std::to_string(kMaxScanPoints));
    }
    if (count > std::filesystem::file_size(path)) throw std::runtime_error("it is cut short");
    return PlyParser::element_callbacks_type([] {}, [] {});
  });
  std::string cause = "its data does not match its header";
  parser.error_callback([&](std::size_t line, const std::string& message) {
    cause = "line " + std::to_string(line) + ": " + message;
  });
  if (!parser.parse(path)) throw std::runtime_error(cause);
}

void read_or_explain(void (*read)(const char*, LoadedCloud&), const char* path,
                     LoadedCloud& cloud) {
  try {
    read(path, cloud);
  } catch (const std::exception& error) {
    cloud.error = error.what();
  }
}

}  // namespace
}  // namespace rvoxel::io

void rvoxel_read_pcd(const char* path, rvoxel::io::LoadedCloud* cloud) {
  rvoxel::io::read_or_explain(rvoxel::io::read_pcd, path, *cloud);
}

void rvoxel_read_ply(const char* path, rvoxel::io::LoadedCloud* cloud) {
  rvoxel::io::read_or_explain(rvoxel::io::read_ply, path, *cloud);
}
