#include "io/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <rvoxel/core/error.hpp>
#include <system_error>

namespace rvoxel::io {
namespace {

[[noreturn]] void refuse_file(const std::filesystem::path& path, int error) {
  const std::string name = path.string();
  if (error == ENOENT) throw InputError(name + ": no such file or folder; check the path");
  if (error == EISDIR) throw InputError(name + ": is a folder; give the path of a file");
  throw InputError(name + ": cannot be read (" + std::generic_category().message(error) +
                   "); check the path, its permissions and the disk");
}

/// On AMD's Zen 3, the kernel copies four times slower to an address that lies a few bytes
/// further into its page than the source does. A large block from malloc lies 16 bytes into a page,
/// so reading a whole file into one is just that case.
bool copies_slowly(const char* target, std::uint64_t file_offset) {
  constexpr std::uint64_t kPageBytes = 4096;
  const std::uint64_t lead = (reinterpret_cast<std::uintptr_t>(target) - file_offset) % kPageBytes;
  return lead > 0 && lead < 32;
}

/// Repeats `read_some(target, its offset in the file)` until `bytes` is full or the file ends.
template <class ReadSome>
std::size_t read_fully(const std::filesystem::path& path, std::uint64_t offset,
                       std::span<char> bytes, ReadSome read_some) {
  // The way round a slow copy is to read a little further on, in pieces that stay in the cache.
  constexpr std::size_t kDetourBytes = 64;
  constexpr std::size_t kPieceBytes = std::size_t{128} * 1024;
  const bool is_slow = copies_slowly(bytes.data(), offset);
  std::size_t done = 0;
  while (done < bytes.size()) {
    std::span<char> target = bytes.subspan(done);
    const bool detours = is_slow && target.size() > 2 * kDetourBytes;
    if (detours) {
      target = target.subspan(kDetourBytes, std::min(kPieceBytes, target.size() - kDetourBytes));
    }
    const ssize_t count = read_some(target, offset + done);
    if (count == 0) break;
    if (count > 0) {
      if (detours) std::copy(target.begin(), target.begin() + count, &bytes[done]);
      done += static_cast<std::size_t>(count);
    } else if (errno != EINTR) {
      refuse_file(path, errno);
    }
  }
  return done;
}

}  // namespace

InputFile::InputFile(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) refuse_file(path_, errno);
  struct stat status = {};
  if (::fstat(descriptor_, &status) != 0) {
    const int error = errno;
    ::close(descriptor_);
    refuse_file(path_, error);
  }
  size_ = static_cast<std::uint64_t>(status.st_size);
  identity_ = {static_cast<std::int64_t>(status.st_dev), static_cast<std::int64_t>(status.st_ino),
               status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

InputFile::~InputFile() {
  ::close(descriptor_);
}

std::size_t InputFile::read(std::span<char> bytes) {
  const std::size_t count =
      read_fully(path_, position_, bytes, [&](std::span<char> target, std::uint64_t) {
        return ::read(descriptor_, target.data(), target.size());
      });
  position_ += count;
  return count;
}

std::size_t InputFile::read_at(std::uint64_t offset, std::span<char> bytes) const {
  return read_fully(path_, offset, bytes, [&](std::span<char> target, std::uint64_t at) {
    return ::pread(descriptor_, target.data(), target.size(), static_cast<off_t>(at));
  });
}

std::filesystem::path InputFile::lasting_path() const {
  const std::filesystem::path link = "/proc/self/fd/" + std::to_string(descriptor_);
  std::error_code absent;
  return exists(link, absent) ? link : path_;
}

std::string first_bytes(const std::filesystem::path& path) {
  std::string bytes(32, '\0');
  bytes.resize(InputFile(path).read(bytes));
  return bytes;
}

}  // namespace rvoxel::io
