#include "support/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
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

std::filesystem::path prepare_draft(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(path, ignored);
  // The rename would put a plain file in the place of a device or a pipe.
  if (!path.has_filename() || (exists(status) && !is_regular_file(status))) {
    throw InputError(fmt::format("{}: not a plain file; give a file's name", path.string()));
  }
  make_folder(path.parent_path());
  return fmt::format("{}.{}.partial", path.string(), getpid());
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

AtomicFile::AtomicFile(const std::filesystem::path& path)
    : path_(path), draft_(prepare_draft(path)) {}

AtomicFile::~AtomicFile() {
  if (!committed_) unlink(draft_.path().c_str());
}

void AtomicFile::commit() {
  draft_.sync();
  move_file(draft_.path(), path_);
  committed_ = true;
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

void move_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  std::error_code error;
  std::filesystem::rename(from, to, error);
  if (error) fail_to_write(to, error.value());
}

}  // namespace rvoxel
