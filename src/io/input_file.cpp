#include "io/input_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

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

/// Repeats `read_some(bytes_so_far)` until `wanted` bytes have come or the file ends.
template <class ReadSome>
std::size_t read_fully(const std::filesystem::path& path, std::size_t wanted, ReadSome read_some) {
  std::size_t done = 0;
  while (done < wanted) {
    const ssize_t count = read_some(done);
    if (count == 0) break;
    if (count > 0) {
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
  if (::fstat(descriptor_, &status) == 0) size_ = static_cast<std::uint64_t>(status.st_size);
}

InputFile::~InputFile() {
  ::close(descriptor_);
}

std::size_t InputFile::read(std::span<char> bytes) {
  return read_fully(path_, bytes.size(), [&](std::size_t done) {
    return ::read(descriptor_, bytes.data() + done, bytes.size() - done);
  });
}

std::size_t InputFile::read_at(std::uint64_t offset, std::span<char> bytes) const {
  return read_fully(path_, bytes.size(), [&](std::size_t done) {
    return ::pread(descriptor_, bytes.data() + done, bytes.size() - done,
                   static_cast<off_t>(offset + done));
  });
}

std::string first_bytes(const std::filesystem::path& path) {
  std::string bytes(32, '\0');
  bytes.resize(InputFile(path).read(bytes));
  return bytes;
}

}  // namespace rvoxel::io
