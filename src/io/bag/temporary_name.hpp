#pragma once

#include <string>

namespace rvoxel::io {

/// An empty file in the temporary folder. Whoever has opened it can go on using it after its name
/// is removed, and the system then frees it however the program ends.
class TemporaryName {
 public:
  /// Throws InputError if the file cannot be created.
  TemporaryName();
  TemporaryName(const TemporaryName&) = delete;
  TemporaryName& operator=(const TemporaryName&) = delete;
  ~TemporaryName();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace rvoxel::io
