#include "support/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <csignal>
#include <rvoxel/core/error.hpp>
#include <system_error>
#include <utility>

namespace rvoxel {
namespace {

/// Returns 0, or the error's number.
int write_at(int descriptor, std::uint64_t offset, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written =
        pwrite(descriptor, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) return written < 0 ? errno : ENOSPC;
    offset += static_cast<std::uint64_t>(written);
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return 0;
}

std::string draft_name(const std::string& name, pid_t process) {
  return fmt::format("{}.{}.partial", name, process);
}

std::filesystem::path prepare_draft(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(path, ignored);
  // The rename would put a plain file in the place of a device or a pipe.
  if (!path.has_filename() || (exists(status) && !is_regular_file(status))) {
    throw InputError(fmt::format("{}: not a plain file; give a file's name", path.string()));
  }
  make_folder(path.parent_path());
  return draft_name(path.string(), getpid());
}

// The lock tells of processes on other machines too. The number tells of those of earlier releases,
// which took no lock.
bool is_abandoned(const std::filesystem::path& draft, pid_t process) {
  if (kill(process, 0) == 0 || errno != ESRCH) return false;
  const int descriptor = open(draft.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return false;
  const bool is_free = flock(descriptor, LOCK_EX | LOCK_NB) == 0;
  close(descriptor);
  return is_free;
}

}  // namespace

void fail_to_write(const std::filesystem::path& path, int error) {
  const std::string cause = std::generic_category().message(error);
  if (error == ENOSPC || error == EDQUOT || error == EFBIG || error == EIO) {
    throw OutputError(fmt::format("{}: cannot write: {}; free some space or choose another disk",
                                  path.string(), cause));
  }
  throw InputError(fmt::format("{}: cannot write: {}; choose a place that you may write to",
                               path.string(), cause));
}

void make_folder(const std::filesystem::path& folder) {
  if (folder.empty()) return;
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) fail_to_write(folder, error.value());
}

RecordFile::RecordFile(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail_to_write(path_, errno);
}

RecordFile::~RecordFile() {
  close(descriptor_);
}

void RecordFile::write(std::string_view record) {
  if (const int error = write_at(descriptor_, size_, record); error != 0) {
    [[maybe_unused]] const int nothing_more_to_try =
        ftruncate(descriptor_, static_cast<off_t>(size_));
    fail_to_write(path_, error);
  }
  size_ += record.size();
}

void RecordFile::overwrite(std::uint64_t offset, std::string_view bytes) {
  if (const int error = write_at(descriptor_, offset, bytes); error != 0) {
    fail_to_write(path_, error);
  }
}

void RecordFile::sync() {
  // EINVAL: the file system has no such thing.
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_, errno);
}

void RecordFile::require_in_place() const {
  struct stat opened = {};
  struct stat named = {};
  if (fstat(descriptor_, &opened) == 0 && stat(path_.c_str(), &named) == 0 &&
      opened.st_dev == named.st_dev && opened.st_ino == named.st_ino) {
    return;
  }
  throw OutputError(fmt::format(
      "{}: was deleted or moved while it was being written; run again, and leave it in place",
      path_.string()));
}

void RecordFile::lock() const {
  flock(descriptor_, LOCK_EX | LOCK_NB);  // Where there are no locks, nothing is removed either.
}

AtomicFile::AtomicFile(const std::filesystem::path& path) : AtomicFile(path, prepare_draft(path)) {
  remove_abandoned_drafts(path);
}

AtomicFile::AtomicFile(std::filesystem::path path, std::filesystem::path draft)
    : path_(std::move(path)), draft_(std::move(draft)) {
  draft_.lock();
}

AtomicFile::~AtomicFile() {
  if (!committed_) unlink(draft_.path().c_str());
}

void AtomicFile::commit() {
  draft_.sync();
  draft_.require_in_place();
  move_file(draft_.path(), path_);
  committed_ = true;
}

void remove_abandoned_drafts(const std::filesystem::path& path) {
  const std::string name = path.filename().string();
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path.parent_path() / ".", error), end;
       entry != end; entry.increment(error)) {
    const std::string other = entry->path().filename().string();
    if (other.size() <= name.size()) continue;
    pid_t process = 0;
    std::from_chars(&other[name.size() + 1], &other[other.size()], process);
    if (process > 0 && other == draft_name(name, process) && is_abandoned(entry->path(), process)) {
      unlink(entry->path().c_str());
    }
  }
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path, prepare_draft(path));
  file.write(bytes);
  file.commit();
}

void move_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  std::error_code error;
  std::filesystem::rename(from, to, error);
  if (error) fail_to_write(to, error.value());
}

}  // namespace rvoxel
