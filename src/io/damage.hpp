#pragma once

#include <rvoxel/core/error.hpp>

namespace rvoxel::io {

/// Bytes that are not what their format prescribes. A reader that can go on without them catches
/// this and warns; any other InputError stops the reading.
class DamageError : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace rvoxel::io
