#include "io/kitti/oxts.hpp"

#include <fmt/format.h>

#include <rvoxel/core/error.hpp>

#include "io/folder/scan_times.hpp"
#include "io/text/table_reader.hpp"
#include "support/earth.hpp"

namespace rvoxel::io {
namespace {

/// Where each triple begins in a record; see the drive's dataformat.txt.
enum OxtsColumn {
  kLatLonAlt = 0,
  kRollPitchYaw = 3,
  kAcceleration = 11,
  kAngularRate = 17,
  kAccuracy = 23
};
constexpr std::size_t kOxtsValues = 30;

}  // namespace

OxtsTrack read_oxts(const std::filesystem::path& folder) {
  const Paths files = with_commonest_ending(list_folder(folder / "data"), {".txt"});
  if (files.empty()) {
    throw InputError((folder / "data").string() + ": holds no records; unpack the drive again");
  }
  const std::vector<TimeNs> times_ns = read_times_of(files, folder / "timestamps.txt");
  OxtsTrack track;
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < files.size(); ++i) {
    TableReader table(files[i]);
    if (!table.next()) throw InputError(files[i].string() + ": holds no record; unpack it again");
    if (table.row().size() != kOxtsValues) {
      table.refuse(fmt::format("has {} values instead of {}; unpack the file again",
                               table.row().size(), kOxtsValues));
    }
    const auto triple = [&](std::size_t first) {
      return Eigen::Vector3d{table.number(first), table.number(first + 1), table.number(first + 2)};
    };
    const Eigen::Vector3d place = triple(kLatLonAlt);
    if (std::abs(place[0]) >= 90) table.refuse("the latitude is impossible; unpack the file again");
    if (i == 0) origin = place;
    const Eigen::Vector3d angles = triple(kRollPitchYaw);
    const Pose pose = Eigen::Translation3d(wgs84::spherical_mercator_m(place, origin[0]) -
                                           wgs84::spherical_mercator_m(origin, origin[0])) *
                      Eigen::AngleAxisd(angles[2], Eigen::Vector3d::UnitZ()) *
                      Eigen::AngleAxisd(angles[1], Eigen::Vector3d::UnitY()) *
                      Eigen::AngleAxisd(angles[0], Eigen::Vector3d::UnitX());
    track.poses.push_back({times_ns[i], pose});
    track.places.push_back(place);
    track.accuracies_m.push_back(table.number(kAccuracy));
    track.samples.push_back({times_ns[i], triple(kAngularRate), triple(kAcceleration)});
  }
  return track;
}

}  // namespace rvoxel::io
