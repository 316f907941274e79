#pragma once

#include <array>
#include <memory>

#include "sim/mesh.hpp"

struct RTCSceneTy;

namespace rvoxel::sim {

/// A ray in the frame of a mesh's origin. Casting it shortens `range_m` to the first hit.
struct Ray {
  Eigen::Vector3f origin_m;
  Eigen::Vector3f direction;
  float moment = 0;  ///< From 0 to 1: how far moving surfaces have come.
  float range_m = 0;
  float reflectivity = 0;  ///< Of the surface hit; stays 0 without one.
};

/// Neighbouring rays, which are cast together.
using RayPacket = std::array<Ray, 8>;

/// Finds where rays meet a mesh, with Embree 3 or 4.
class RayCaster {
 public:
  /// With `moved`, a mesh of the same quadrilaterals and origin, they move there in a straight
  /// line.
  explicit RayCaster(const Mesh& mesh, const Mesh* moved = nullptr);

  /// Safe to call from several threads.
  void cast(RayPacket& rays) const;

  const Eigen::Vector3d& origin_m() const { return origin_m_; }

 private:
  std::shared_ptr<RTCSceneTy> scene_;
  std::vector<float> reflectivities_;
  Eigen::Vector3d origin_m_;
};

}  // namespace rvoxel::sim
