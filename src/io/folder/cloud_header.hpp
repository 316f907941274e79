#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>

#include "io/folder/text_cloud.hpp"
#include "io/text/row.hpp"

namespace rvoxel::io {

/// A map may be of any size, whereas a scan is held in memory and has limits.
enum class CloudUse { kScan, kMap };

/// A plain binary file: `points` records, one after the other.
struct BinaryCloudLayout {
  std::size_t header_bytes = 0;
  std::vector<PointField> fields = {};
  std::size_t point_step = 0;
  std::size_t points = 0;
  bool big_endian = false;
};

/// A compressed PCD file or a binary PLY file.
struct LeftToPcl {
  /// Of a PCD file: the records that its data gives once it is unpacked.
  std::optional<BinaryCloudLayout> unpacked = std::nullopt;
};

using CloudLayout = std::variant<TextCloudLayout, BinaryCloudLayout, LeftToPcl>;

/// Each of these two throws InputError.
/// A PCD header must be consistent, within the limits and backed by the file's size.
CloudLayout read_pcd_header(const std::filesystem::path& path);
CloudLayout read_ply_header(const std::filesystem::path& path);

/// The same for a map. A binary PLY is left to PCL only if its points are not its first records.
CloudLayout read_pcd_map_header(const std::filesystem::path& path);
CloudLayout read_ply_map_header(const std::filesystem::path& path);

/// Throws the DamageError "PATH: CAUSE; FIX".
[[noreturn]] void refuse_cloud_file(const std::filesystem::path& path, const std::string& cause,
                                    CloudUse use = CloudUse::kScan);

/// The lines at the start of a PCD or PLY file, which binary data may follow.
class HeaderLines {
 public:
  HeaderLines(const std::filesystem::path& path, CloudUse use);

  /// The words of the next line that has any. They last as long as this object.
  Row next();

  /// Word `index` of a line, as a count.
  std::uint32_t count(const Row& line, std::size_t index) const;

  /// Refuses a file that an editor has saved with a byte-order mark, as UTF-16 or with CR alone.
  void require_binary_intact() const;

  [[noreturn]] void refuse(const std::string& cause) const {
    refuse_cloud_file(path_, cause, use_);
  }
  [[noreturn]] void refuse_last_line() const;

  bool is_of_scan() const { return use_ == CloudUse::kScan; }
  std::size_t lines_read() const { return lines_; }
  std::size_t bytes_read() const { return offset_; }

 private:
  std::filesystem::path path_;
  CloudUse use_;
  std::string text_;
  bool saved_as_text_ = false;
  std::string_view line_;
  std::size_t lines_ = 0;
  std::size_t offset_ = 0;
};

}  // namespace rvoxel::io
