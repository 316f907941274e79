#include "support/file_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "support/output_file.hpp"

namespace rvoxel {

FileLock::FileLock(const std::filesystem::path& path)
    : descriptor_(open(path.c_str(),
                       O_CLOEXEC | (is_directory(path) ? O_RDONLY : O_WRONLY | O_CREAT), 0666)) {
  if (descriptor_ < 0) fail_to_write(path, errno);
}

FileLock::~FileLock() {
  close(descriptor_);
}

bool FileLock::try_acquire() const {
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

}  // namespace rvoxel
