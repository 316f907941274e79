#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/bag/bag_file.hpp"
#include "io/folder/listing.hpp"

namespace rvoxel::io {

/// Those of a folder's entries that are a bag's files.
Paths bag_files(const Paths& entries);

/// One recording, in one file or split into several.
class Bag {
 public:
  /// Throws InputError, also where the files are separate recordings.
  Bag(const Paths& paths, Findings& findings);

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
class TopicReader {
 public:
  TopicReader(std::shared_ptr<Bag> bag, std::string topic)
      : bag_(std::move(bag)), topic_(std::move(topic)) {}

  /// False at the end. Throws DamageError for a message that does not unpack; reading can go on.
  bool next(Message& message);

  const std::string& topic() const { return topic_; }

  /// "FILE, message N of TOPIC", for the last message.
  std::string place() const;

 private:
  std::shared_ptr<Bag> bag_;
  std::string topic_;
  std::size_t next_part_ = 0;
  std::unique_ptr<MessageCursor> cursor_;
  std::size_t messages_ = 0;
  std::string unpacked_;
};

}  // namespace rvoxel::io
