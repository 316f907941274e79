#pragma once

#include <span>
#include <vector>

#include "refine/closures.hpp"

namespace rvoxel::refine {

/// Closures, divided by whether they are to be believed.
struct Consensus {
  std::vector<Closure> accepted;
  std::vector<Closure> contradicted;

  /// The contradicted closures of places that no accepted one explains.
  std::vector<Closure> unexplained() const;
};

/// Accepts the closures whose corrections the path's uncertainty explains, and which agree with
/// each other in pairs (Mangelson et al., ICRA 2018).
Consensus find_consensus(const Path& path, std::span<const Closure> closures);

}  // namespace rvoxel::refine
