#pragma once

#include "io/stream/findings.hpp"

namespace rvoxel::io {

/// Bits 4 and 5 of a Livox point's `tag` hold the number of its return. The method's authors keep
/// only 0 and 1, which are the first echo of a shot. (On a Mid-360, the higher values mark points
/// of low confidence.)
inline bool is_later_return(double tag) {
  return tag >= 0 && tag < 256 && (static_cast<unsigned>(tag) & 0x30U) > 0x10U;
}

inline void note_later_returns(Findings& findings) {
  findings.note(
      "points whose Livox tag marks a second or third return are left out "
      "(input.keep_later_returns)");
}

}  // namespace rvoxel::io
