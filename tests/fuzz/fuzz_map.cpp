// Saved maps and survey clouds. An input is tried as a whole file, and as the content of a map
// with a sound header and checksum, which a fuzzer would never get past by itself.

#include "fuzz/fuzzing.hpp"
#include "io/survey/survey_cloud.hpp"
#include "site/cloud_map.hpp"
#include "site/map_file.hpp"

namespace rvoxel::fuzz {
namespace {

refine::SiteMap map_in(const std::string& bytes) {
  return site::read_map(as_file(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()));
}

/// What was accepted can be saved and opened again.
void check_map(const refine::SiteMap& map) {
  require(!map.poses.empty() && map.poses.size() == map.keyframes.size());
  for (const Pose& pose : map.poses) require(pose.matrix().allFinite());
  for (const refine::SiteMap::Brace& brace : map.braces) {
    require(brace.from < map.poses.size() && brace.to < map.poses.size());
  }
  require(map_in(site::map_bytes(map)).keyframes.size() == map.keyframes.size());
}

}  // namespace
}  // namespace rvoxel::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  namespace fuzz = rvoxel::fuzz;
  const std::string input(data, data + size);
  for (const std::string& bytes : {input, rvoxel::site::sealed(input)}) {
    std::optional<rvoxel::refine::SiteMap> map;
    fuzz::read_or_refuse([&] { map = fuzz::map_in(bytes); });
    if (map) fuzz::check_map(*map);
  }
  fuzz::read_or_refuse([&] {
    rvoxel::site::CloudMapBuilder builder;
    rvoxel::io::read_survey_cloud(fuzz::as_file(data, size), [&](auto points_m) {
      for (const Eigen::Vector3d& point_m : points_m) fuzz::require(point_m.allFinite());
      builder.add(points_m);
    });
  });
  return 0;
}
