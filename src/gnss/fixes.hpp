#pragma once

#include <optional>
#include <rvoxel/core/types.hpp>
#include <span>
#include <string>
#include <vector>

#include "support/georeference.hpp"

namespace rvoxel::gnss {

/// One position of the antenna, or one surveyed control point.
struct Fix {
  TimeNs time_ns = 0;
  /// A latitude, a longitude and a height, or else metres in a level frame.
  Eigen::Vector3d position = Eigen::Vector3d::Zero();
  /// As stated, along east, north and up. Zero where it is not.
  Eigen::Vector3d sigmas_m = Eigen::Vector3d::Zero();
  int status = 0;  ///< Fixes of one status are taken to be of one kind.
  bool has_height = true;
};

/// What a receiver recorded.
struct FixLog {
  std::string name;  ///< The file or topic, for messages.
  bool is_geodetic = false;
  std::vector<Fix> fixes = {};  ///< In the order of time.
  std::size_t without_fix = 0;  ///< Rows or messages that say that they hold none.
  std::vector<std::string> warnings = {};
};

inline constexpr std::size_t kFewestFixes = 3;

/// The value below which `share` of them lie, or zero if there are none.
double quantile(std::vector<double> values, double share = 0.5);

/// One of the first fixes that lies among the others. `fixes` must not be empty.
Eigen::Vector3d position_near_start(std::span<const Fix> fixes);

/// With positions east, north and up from `origin`.
std::vector<Fix> in_local_frame(std::vector<Fix> geodetic, const GeoOrigin& origin);

}  // namespace rvoxel::gnss
