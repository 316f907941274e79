#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/bag/bag_file.hpp"
#include "io/folder/listing.hpp"

namespace rvoxel::io {

/// Those of a folder's entries that are a bag's files, or else captures.
Paths bag_files(const Paths& entries);

/// The files of the bag that a file or a folder is. Empty for anything else.
Paths bag_files_at(const std::filesystem::path& path);

/// One recording, in one file or split into several.
class Bag {
 public:
  /// Throws InputError, also where the files are separate recordings.
  Bag(const Paths& paths, const SpoolShelf& spools, Findings& findings);

  std::string format() const;
  double duration_s() const;

  /// Sorted by name.
  std::vector<TopicSummary> topics() const;

 private:
  friend class TopicReader;

  struct Part {
    std::string name;
    std::unique_ptr<BagFile> file;
  };

  void check_continuity() const;

  std::vector<Part> parts_;
};

/// One topic's messages through all files of a bag, unpacked where they are compressed singly.
/// ROS 2's recorder compresses them on several threads and stores them as they finish, so its
/// messages are put back in the order of their arrival.
class TopicReader {
 public:
  TopicReader(std::shared_ptr<Bag> bag, std::string topic);

  /// False at the end. Throws DamageError for a message that does not unpack; reading can go on.
  bool next(Message& message);

  const std::string& topic() const { return topic_; }

  /// "FILE, message N of TOPIC", for the last message.
  std::string place() const;

 private:
  struct Place {
    std::size_t part = 0;
    std::size_t message = 0;  ///< From 1.
  };

  /// A message that was read before its turn.
  struct Held {
    Message message;
    std::string bytes;
    Place place;
  };

  bool read_stored(Message& message);
  bool read_in_order(Message& message);
  bool may_be_early(const Message& message) const;
  void hold(const Message& message);

  std::shared_ptr<Bag> bag_;
  std::string topic_;
  std::size_t next_part_ = 0;
  std::unique_ptr<MessageCursor> cursor_;
  Place stored_;
  Place given_;
  TimeNs period_ns_ = 0;
  std::optional<TimeNs> last_arrival_ns_;
  std::deque<Held> held_;
  std::string bytes_;  ///< Of the last message, if it was held or unpacked.
};

}  // namespace rvoxel::io
