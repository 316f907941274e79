#include "io/bag/open_bag_file.hpp"

#include <fmt/format.h>

#include "io/bag/byte_window.hpp"
#include "io/bag/decompress.hpp"
#include "io/bag/temporary_name.hpp"
#include "io/damage.hpp"
#include "support/output_file.hpp"

namespace rvoxel::io {
namespace {

using BagOpener = std::unique_ptr<BagFile> (*)(const BagOrigin&);

BagOpener opener_for(std::string_view head) {
  if (head.starts_with("#ROSBAG V")) return open_ros1_bag;
  if (head.starts_with("\x89MCAP")) return open_mcap;
  if (head.starts_with("SQLite format 3")) return open_sqlite_bag;
  if (head.starts_with(std::string_view("\0\1\0\0", 4))) return open_bare_cloud;
  // pcap in microseconds and in nanoseconds, each in both byte orders; and pcapng.
  for (const char* magic : {"\xD4\xC3\xB2\xA1", "\xA1\xB2\xC3\xD4", "\x4D\x3C\xB2\xA1",
                            "\xA1\xB2\x3C\x4D", "\x0A\x0D\x0D\x0A"}) {
    if (head.starts_with(magic)) return open_capture;
  }
  return nullptr;
}

std::unique_ptr<BagFile> open_plain_bag(const BagOrigin& origin) {
  const BagOpener open = opener_for(first_bytes(origin.path));
  if (open == nullptr) {
    throw InputError(origin.name +
                     ": is not a ROS 1 bag, MCAP, SQLite or pcap file; copy it again");
  }
  try {
    return open(origin);
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(origin.name)) throw;
    throw InputError(origin.name + ": " + error.what());
  }
}

void unpack_zstd_file(const std::filesystem::path& path, const BagOrigin& unpacked) {
  constexpr std::uint64_t kHighestRatio = 1000;
  const InputFile file(path);
  ByteWindow packed(file);
  RecordFile output(unpacked.path);
  const std::unique_ptr<Decompressor> decompressor = make_decompressor("zstd");
  std::string block(kMiB, '\0');
  for (std::uint64_t offset = 0; offset < file.size(); offset += kMiB) {
    std::string_view input = packed.read_up_to(offset, kMiB);
    for (std::size_t written = 1; written > 0 || !input.empty();) {
      try {
        written = decompressor->step(input, block);
      } catch (const DamageError& damage) {
        return unpacked.warn_of_damage(fmt::format("about byte {}", offset), damage.what());
      }
      output.write({block.data(), written});
      if (output.size() > kHighestRatio * file.size() + 64 * kMiB) {
        throw InputError(
            fmt::format("{}: unpacks to more than the limit of {} times its size; if "
                        "that is right, unpack it with 'zstd -d'",
                        unpacked.name, kHighestRatio));
      }
    }
  }
}

}  // namespace

bool is_bag_file(const std::filesystem::path& path) {
  const std::string head = first_bytes(path);
  return opener_for(head) != nullptr || head.starts_with(kZstdMagic);
}

std::unique_ptr<BagFile> open_bag_file(const std::filesystem::path& path, const SpoolShelf& spools,
                                       Findings& findings) {
  if (!first_bytes(path).starts_with(kZstdMagic)) {
    return open_plain_bag({path, path.string(), &findings, spools});
  }
  const TemporaryName temporary;
  const BagOrigin origin = {temporary.path(), path.string(), &findings};
  unpack_zstd_file(path, origin);
  return open_plain_bag(origin);
}

}  // namespace rvoxel::io
