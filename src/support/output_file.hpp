#pragma once

#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string_view>

namespace rvoxel {

/// Writing failed on the way, as on a full disk. A place that cannot be written to at all is the
/// user's choice, and so an InputError.
class OutputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws the one or the other, as befits the system's `error`.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);

/// Creates `folder` and its parents. The empty path is the current folder.
void make_folder(const std::filesystem::path& folder);

/// A new file that grows by whole records. Nothing is buffered, so what `write` has accepted
/// survives a kill; and a record that fails is taken back, so the file never ends in half of one.
class RecordFile {
 public:
  explicit RecordFile(std::filesystem::path path);
  RecordFile(const RecordFile&) = delete;
  RecordFile& operator=(const RecordFile&) = delete;
  ~RecordFile();

  void write(std::string_view record);

  /// Replaces bytes already written, such as a count in a header.
  void overwrite(std::uint64_t offset, std::string_view bytes);

  /// Waits until the disk has the content. Network file systems report a full disk only here.
  void sync();

  /// Throws OutputError if the file, or a folder on the way to it, was deleted, moved or replaced.
  /// The system lets writing go on after that, into a file that nobody will find.
  void require_in_place() const;

  /// Until the file is closed or the process ends, `remove_abandoned_drafts` spares it.
  void lock() const;

  const std::filesystem::path& path() const { return path_; }
  std::uint64_t size() const { return size_; }

 private:
  std::filesystem::path path_;
  int descriptor_;
  std::uint64_t size_ = 0;
};

/// A file that appears whole or not at all: it is written beside its place, and takes its name at
/// `commit`. Until then an earlier file of that name stays as it is. Write in large pieces.
class AtomicFile {
 public:
  /// Creates the folders on the way, and removes the abandoned drafts of `path`.
  explicit AtomicFile(const std::filesystem::path& path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  void write(std::string_view bytes) { draft_.write(bytes); }
  void overwrite(std::uint64_t offset, std::string_view bytes) { draft_.overwrite(offset, bytes); }
  std::uint64_t size() const { return draft_.size(); }

  void commit();

 private:
  friend void write_file(const std::filesystem::path& path, std::string_view bytes);
  AtomicFile(std::filesystem::path path, std::filesystem::path draft);

  std::filesystem::path path_;
  RecordFile draft_;
  bool committed_ = false;
};

/// Removes the drafts that processes have left of `path` when they were killed.
void remove_abandoned_drafts(const std::filesystem::path& path);

/// Writes `bytes` through an AtomicFile. It does not look for abandoned drafts, which would be slow
/// in a folder of thousands of files.
void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Renames a file or folder, replacing a file of the new name.
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace rvoxel
