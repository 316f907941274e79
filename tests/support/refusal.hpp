#pragma once

#include <gmock/gmock.h>

#include <rvoxel/core/error.hpp>
#include <string>

namespace rvoxel::test {

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "nothing was refused";
}

/// Matches a text that holds all of the parts.
template <class... Parts>
auto says(const Parts&... parts) {
  return testing::AllOf(testing::HasSubstr(parts)...);
}

}  // namespace rvoxel::test
