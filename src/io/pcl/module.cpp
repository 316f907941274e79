#include "io/pcl/module.hpp"

#include <pcl/console/print.h>
#include <pcl/io/lzf.h>
#include <pcl/io/ply/ply_parser.h>

#include <filesystem>
#include <stdexcept>

#include "io/limits.hpp"

namespace rvoxel::io {
namespace {

using PlyParser = pcl::io::ply::ply_parser;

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

}  // namespace
}  // namespace rvoxel::io

bool rvoxel_unpack_lzf(const char* packed, std::uint32_t packed_size, char* bytes,
                       std::uint32_t size) {
  pcl::console::setVerbosityLevel(pcl::console::L_ALWAYS);
  return packed_size > 0 && pcl::lzfDecompress(packed, packed_size, bytes, size) == size;
}

void rvoxel_read_ply(const char* path, rvoxel::io::LoadedCloud* cloud) {
  try {
    rvoxel::io::read_ply(path, *cloud);
  } catch (const std::exception& error) {
    cloud->error = error.what();
  }
}
