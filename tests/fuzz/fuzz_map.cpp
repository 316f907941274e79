// Saved maps and survey clouds. An input is tried as a whole file, and as the content of a map
// with a sound header and checksum, which a fuzzer would never get past by itself.

#include "fuzz/fuzzing.hpp"
#include "io/survey/survey_cloud.hpp"
#include "site/cloud_map.hpp"
#include "site/map_file.hpp"

namespace rvoxel::fuzz {
namespace {

/// What was accepted can be saved and opened again.
void check_map(const refine::SiteMap& map) {
  require(!map.poses.empty() && map.poses.size() == map.keyframes.size());
  for (const Pose& pose : map.poses) require(pose.matrix().allFinite());
  for (const refine::SiteMap::Brace& brace : map.braces) {
    require(brace.from < map.poses.size() && brace.to < map.poses.size());
  }
  require(site::read_map(as_file(site::map_bytes(map))).keyframes.size() == map.keyframes.size());
}

}  // namespace

void try_input(std::string_view input) {
  for (const std::string& bytes : {std::string(input), site::sealed(std::string(input))}) {
    std::optional<refine::SiteMap> map;
    read_or_refuse([&] { map = site::read_map(as_file(bytes)); });
    if (map) check_map(*map);
  }
  read_or_refuse([&] {
    site::CloudMapBuilder builder;
    io::read_survey_cloud(as_file(input), [&](auto points_m) {
      for (const Eigen::Vector3d& point_m : points_m) require(point_m.allFinite());
      builder.add(points_m);
    });
  });
}

}  // namespace rvoxel::fuzz
