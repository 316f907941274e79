#pragma once

#include <map>
#include <optional>
#include <span>

#include "core/cell_hash.hpp"
#include "refine/site_map.hpp"

namespace rvoxel::site {

/// Makes a map of a bare cloud, which comes piece by piece and may lie far from its origin. Memory
/// follows the surface that it covers, and not its density.
class CloudMapBuilder {
 public:
  void add(std::span<const Eigen::Vector3d> points_m);

  refine::SiteMap finish() &&;

 private:
  struct Centroid {
    Eigen::Vector3f from_middle_m = Eigen::Vector3f::Zero();
    float points = 0;
  };

  std::map<std::array<double, 3>, CellHash<Centroid>> cubes_;  ///< By their middles.
};

}  // namespace rvoxel::site
