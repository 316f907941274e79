#include "io/folder/cloud_file.hpp"

#include <fmt/format.h>

#include "io/folder/cloud_header.hpp"
#include "io/folder/listing.hpp"
#include "io/folder/text_cloud.hpp"
#include "io/input_file.hpp"
#include "io/pcl/loader.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

LoadedCloud load_binary_cloud(const std::filesystem::path& path, const BinaryCloudLayout& layout) {
  LoadedCloud cloud;
  cloud.fields = layout.fields;
  cloud.point_step = layout.point_step;
  cloud.data.resize(layout.points * layout.point_step);
  const std::span<char> bytes(reinterpret_cast<char*>(cloud.data.data()), cloud.data.size());
  if (InputFile(path).read_at(layout.header_bytes, bytes) == bytes.size()) return cloud;
  refuse_cloud_file(path, "it was cut short while it was read");
}

LoadedCloud load_cloud(const std::filesystem::path& path, const CloudLayout& layout) {
  if (const auto* text = std::get_if<TextCloudLayout>(&layout)) return load_text_cloud(path, *text);
  if (const auto* binary = std::get_if<BinaryCloudLayout>(&layout))
    return load_binary_cloud(path, *binary);
  LoadedCloud cloud = load_through_pcl(path, std::get<LeftToPcl>(layout));
  if (cloud.error.empty()) return cloud;
  refuse_cloud_file(path, fmt::format("is cut short or damaged ({})", printable(cloud.error, 200)));
}

}  // namespace

bool is_cloud_file(const std::filesystem::path& path) {
  const std::string head = first_bytes(path);
  return head.starts_with("# .PCD") || head.starts_with("ply");
}

void read_cloud_file(const std::filesystem::path& path, TimeNs stamp_ns, CloudDecoder& decoder,
                     Scan& scan) {
  const bool is_ply = first_bytes(path).starts_with("ply") || ending_of(path) == ".ply";
  const CloudLayout layout = is_ply ? read_ply_header(path) : read_pcd_header(path);
  LoadedCloud loaded = load_cloud(path, layout);
  PackedCloud cloud;
  cloud.fields = std::move(loaded.fields);
  cloud.all_doubles = std::holds_alternative<TextCloudLayout>(layout);
  cloud.point_step = loaded.point_step;
  cloud.width = loaded.data.size() / std::max<std::size_t>(loaded.point_step, 1);
  cloud.data = {reinterpret_cast<const char*>(loaded.data.data()), loaded.data.size()};
  try {
    decoder.decode(cloud, stamp_ns, scan);
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
}

}  // namespace rvoxel::io
