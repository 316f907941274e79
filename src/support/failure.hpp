#pragma once

#include <exception>
#include <string>

namespace rvoxel {

/// An exception in the user's terms.
struct Failure {
  std::string message;
  bool is_bad_input = false;  ///< The fault is in the usage, the settings or the files given.
};

/// `error` holds a std::exception.
Failure describe_failure(const std::exception_ptr& error);

}  // namespace rvoxel
