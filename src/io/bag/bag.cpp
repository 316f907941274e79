#include "io/bag/bag.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/time.hpp"
#include "io/bag/decompress.hpp"
#include "io/bag/open_bag_file.hpp"
#include "io/text/line_reader.hpp"
#include "io/text/words.hpp"

namespace rvoxel::io {
namespace {

bool has_bag_ending(std::filesystem::path path) {
  if (ending_of(path) == ".zstd" || ending_of(path) == ".active") path.replace_extension();
  const std::string ending = ending_of(path);
  return ending == ".bag" || ending == ".mcap" || ending == ".db3";
}

/// Nothing else of metadata.yaml is needed, so a bag reads the same without it.
void warn_of_missing_parts(const std::filesystem::path& metadata, Findings& findings) {
  LineReader lines(metadata);
  for (Line line; lines.next(line);) {
    const std::string_view item = trimmed(line.text);
    if (!item.starts_with("- ") || item.find(": ") != std::string_view::npos) continue;
    const std::filesystem::path part =
        metadata.parent_path() / std::filesystem::path(item.substr(2)).filename();
    const bool there = is_present(part) || is_present(part.parent_path() / part.stem()) ||
                       is_present(part.string() + ".zstd");
    if (there || !has_bag_ending(part)) continue;
    findings.count("files that metadata.yaml lists, but that are missing",
                   "is " + printable(part.string(), 4096));
  }
}

}  // namespace

Paths bag_files(const Paths& entries) {
  Paths files;
  for (const std::filesystem::path& entry : entries) {
    if (!has_bag_ending(entry) || is_folder(entry)) continue;
    // 'ros2 bag play' leaves an unpacked copy beside a compressed file; 'rosbag reindex' a backup.
    const bool copied =
        ending_of(entry) == ".zstd" && is_present(entry.parent_path() / entry.stem());
    if (!copied && ending_of(entry.stem()) != ".orig") files.push_back(entry);
  }
  return files.empty() ? with_commonest_ending(entries, {".pcap", ".pcapng"}) : files;
}

Paths bag_files_at(const std::filesystem::path& path) {
  if (path.filename() == "metadata.yaml") return bag_files_at(absolute(path).parent_path());
  if (is_folder(path)) return bag_files(list_folder(path));
  std::error_code absent;
  return is_regular_file(path, absent) && is_bag_file(path) ? Paths{path} : Paths{};
}

Bag::Bag(const Paths& paths, const SpoolShelf& spools, Findings& findings) {
  for (const std::filesystem::path& path : paths) {
    try {
      parts_.push_back({path.string(), open_bag_file(path, spools, findings)});
    } catch (const InputError& error) {
      // A recorder that dies just after a split leaves an empty or unreadable last file.
      if (parts_.empty() || &path != &paths.back()) throw;
      findings.warn(fmt::format("the last file is left out: {}", error.what()));
    }
  }
  std::ranges::stable_sort(parts_, {},
                           [](const Part& part) { return part.file->contents().first_ns; });
  const std::filesystem::path metadata = paths.front().parent_path() / "metadata.yaml";
  if (is_present(metadata)) {
    warn_of_missing_parts(metadata, findings);
  } else {
    check_continuity();
  }
}

void Bag::check_continuity() const {
  constexpr double kLongestPauseS = 10;
  TimeNs reached_ns = parts_.front().file->contents().last_ns;
  for (const Part& part : parts_) {
    const BagContents& contents = part.file->contents();
    const double pause_s = to_seconds(contents.first_ns - reached_ns);
    if (contents.first_ns <= contents.last_ns && pause_s > kLongestPauseS) {
      throw InputError(fmt::format(
          "{}: starts {:.0f} s after the bag before it ends, so these are not the parts of one "
          "recording; give one file, or a folder with the parts of one recording",
          part.name, pause_s));
    }
    reached_ns = std::max(reached_ns, contents.last_ns);
  }
}

std::string Bag::format() const {
  const std::string_view kind = parts_.front().file->format();
  return parts_.size() == 1 ? std::string(kind)
                            : fmt::format("{} in {} files", kind, parts_.size());
}

double Bag::duration_s() const {
  TimeNs last_ns = 0;
  for (const Part& part : parts_) last_ns = std::max(last_ns, part.file->contents().last_ns);
  return std::max(to_seconds(last_ns - parts_.front().file->contents().first_ns), 0.0);
}

std::vector<TopicSummary> Bag::topics() const {
  std::map<std::string, TopicSummary> by_name;
  for (const Part& part : parts_) {
    for (const auto& [id, channel] : part.file->contents().channels) {
      TopicSummary& topic = by_name[channel.topic];
      topic = {channel.topic, channel.type, topic.messages + channel.messages, std::nullopt};
    }
  }
  const double seconds = duration_s();
  std::vector<TopicSummary> topics;
  for (auto& [name, topic] : by_name) {
    if (topic.messages > 1 && seconds > 0) {
      topic.rate_hz = static_cast<double>(topic.messages) / seconds;
    }
    topics.push_back(topic);
  }
  return topics;
}

TopicReader::TopicReader(std::shared_ptr<Bag> bag, std::string topic)
    : bag_(std::move(bag)), topic_(std::move(topic)) {
  for (const TopicSummary& summary : bag_->topics()) {
    if (summary.name == topic_ && summary.rate_hz)
      period_ns_ = to_nanoseconds(1 / *summary.rate_hz);
  }
}

bool TopicReader::next(Message& message) {
  if (!read_in_order(message)) return false;
  last_arrival_ns_ = message.arrival_ns;
  if (message.channel->encoding == Encoding::kCdr && message.data.starts_with(kZstdMagic)) {
    bytes_ = decompress("zstd", message.data, kMaxMessageBytes);
    message.data = bytes_;
  }
  return true;
}

bool TopicReader::read_stored(Message& message) {
  while (!cursor_ || !cursor_->next(message)) {
    if (next_part_ == bag_->parts_.size()) return false;
    stored_ = {next_part_++, 0};
    cursor_ = bag_->parts_[stored_.part].file->read(topic_);
  }
  ++stored_.message;
  return true;
}

// Holding a message costs a copy, so we read ahead only while one seems to be missing.
bool TopicReader::read_in_order(Message& message) {
  if (held_.empty()) {
    if (!read_stored(message)) return false;
    given_ = stored_;
    if (!may_be_early(message)) return true;
    hold(message);
  }
  // About one for each of a recorder's threads. Every first look at a topic pays for the start.
  const std::size_t most_held = last_arrival_ns_ ? 16 : 3;
  constexpr std::size_t kMostHeldBytes = 64 * kMiB;
  for (Message later; held_.size() < most_held && may_be_early(held_.front().message) &&
                      held_.size() * held_.back().bytes.size() < kMostHeldBytes &&
                      read_stored(later);) {
    hold(later);
  }
  Held& first = held_.front();
  bytes_ = std::move(first.bytes);
  message = {first.message.channel, first.message.arrival_ns, bytes_};
  given_ = first.place;
  held_.pop_front();
  return true;
}

// Small messages arrive in bursts, where no gap shows a missing one, and cost little to hold.
bool TopicReader::may_be_early(const Message& message) const {
  constexpr std::size_t kSmallBytes = 1024;
  return message.channel->encoding == Encoding::kCdr &&
         (!last_arrival_ns_ || message.data.size() < kSmallBytes ||
          message.arrival_ns - *last_arrival_ns_ > period_ns_ + period_ns_ / 4);
}

// A message from before the last one shows that the clock was set back, and keeps its place.
void TopicReader::hold(const Message& message) {
  auto place = held_.end();
  while (place != held_.begin() && message.arrival_ns >= last_arrival_ns_ &&
         message.arrival_ns < std::prev(place)->message.arrival_ns) {
    --place;
  }
  held_.insert(place, {message, std::string(message.data), stored_});
}

std::string TopicReader::place() const {
  return fmt::format("{}, message {} of {}", bag_->parts_[given_.part].name, given_.message,
                     topic_);
}

}  // namespace rvoxel::io
