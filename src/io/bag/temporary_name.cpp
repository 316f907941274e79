#include "io/bag/temporary_name.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <rvoxel/core/error.hpp>

namespace rvoxel::io {

TemporaryName::TemporaryName() {
  const char* folder = std::getenv("TMPDIR");
  path_ = fmt::format("{}/rvoxel-XXXXXX", folder != nullptr && *folder != 0 ? folder : "/tmp");
  const int descriptor = ::mkstemp(path_.data());
  if (descriptor < 0) {
    throw InputError(path_ +
                     ": cannot be created to unpack a bag; set TMPDIR to a writable folder");
  }
  ::close(descriptor);
}

TemporaryName::~TemporaryName() {
  ::unlink(path_.c_str());
}

}  // namespace rvoxel::io
