#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>

#include "io/bag/chunk_spool.hpp"
#include "io/bag/wire_reader.hpp"
#include "io/limits.hpp"
#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// Longer names of topics and types are cut.
inline constexpr std::size_t kMaxNameBytes = 256;

/// One publisher's messages in one file. A topic may have several.
struct Channel {
  std::string topic;
  std::string type;
  Encoding encoding = Encoding::kOther;
  std::size_t messages = 0;
};

/// What a file holds, short of the messages themselves.
struct BagContents {
  std::map<std::uint32_t, Channel> channels;
  TimeNs first_ns = kMaxStampNs;  ///< By arrival.
  TimeNs last_ns = 0;

  /// Adds the channel if it is new. Throws InputError past kMaxTopics.
  Channel& channel(std::uint32_t id);
  void extend_to(TimeNs arrival_ns);

  /// The channel, if it carries `topic`; else null.
  const Channel* carrying(std::uint32_t id, const std::string& topic) const;
};

struct Message {
  const Channel* channel = nullptr;
  TimeNs arrival_ns = 0;
  std::string_view data;  ///< Lasts until the cursor moves.
};

class MessageCursor {
 public:
  virtual ~MessageCursor() = default;

  /// False at the end, or at damage that leaves the rest of the file unreadable.
  virtual bool next(Message& message) = 0;
};

/// One file of serialised messages. It knows nothing of what they mean.
class BagFile {
 public:
  virtual ~BagFile() = default;

  virtual std::string_view format() const = 0;
  virtual const BagContents& contents() const = 0;

  /// One topic's messages in the order of writing. Any number of cursors may be open.
  virtual std::unique_ptr<MessageCursor> read(const std::string& topic) = 0;
};

/// Where a bag file's bytes are, and whom to tell of damage.
struct BagOrigin {
  std::filesystem::path path;  ///< A temporary copy for a file that is compressed as a whole.
  std::string name;            ///< The path that the user knows.
  Findings* findings = nullptr;
  SpoolShelf spools = {};

  /// Warns once for each file.
  void warn_of_damage(const std::string& place, std::string_view cause) const;
};

inline TimeNs clamped_stamp(std::uint64_t time_ns) {
  return static_cast<TimeNs>(std::min<std::uint64_t>(time_ns, kMaxStampNs));
}

/// Throws InputError for `what`, a "message" or a "chunk", if its size is past `limit`.
void check_size(std::string_view what, std::uint64_t size, std::size_t limit);

std::unique_ptr<BagFile> open_ros1_bag(const BagOrigin& origin);
std::unique_ptr<BagFile> open_mcap(const BagOrigin& origin);
std::unique_ptr<BagFile> open_sqlite_bag(const BagOrigin& origin);
std::unique_ptr<BagFile> open_capture(const BagOrigin& origin);

/// A file that is one PointCloud2 in CDR, and nothing else.
std::unique_ptr<BagFile> open_bare_cloud(const BagOrigin& origin);

}  // namespace rvoxel::io
