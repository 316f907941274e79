#include "io/kitti/oxts.hpp"

#include <fmt/format.h>

#include <rvoxel/core/error.hpp>

#include "core/so3.hpp"
#include "io/folder/scan_times.hpp"
#include "io/text/table_reader.hpp"

namespace rvoxel::io {
namespace {

/// Where each triple begins in a record; see the drive's dataformat.txt.
enum OxtsColumn { kLatLonAlt = 0, kRollPitchYaw = 3, kAcceleration = 11, kAngularRate = 17 };
constexpr std::size_t kOxtsValues = 30;

/// The projection that KITTI uses for its poses: true to scale at the first latitude.
Eigen::Vector3d mercator_m(const Eigen::Vector3d& lat_lon_alt, double first_latitude_deg) {
  constexpr double kEarthRadiusM = 6'378'137;
  const double radius_m = kEarthRadiusM * std::cos(first_latitude_deg * kRadPerDeg);
  return {radius_m * lat_lon_alt[1] * kRadPerDeg,
          radius_m * std::log(std::tan((90 + lat_lon_alt[0]) * kRadPerDeg / 2)), lat_lon_alt[2]};
}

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
    const Pose pose =
        Eigen::Translation3d(mercator_m(place, origin[0]) - mercator_m(origin, origin[0])) *
        Eigen::AngleAxisd(angles[2], Eigen::Vector3d::UnitZ()) *
        Eigen::AngleAxisd(angles[1], Eigen::Vector3d::UnitY()) *
        Eigen::AngleAxisd(angles[0], Eigen::Vector3d::UnitX());
    track.poses.push_back({times_ns[i], pose});
    track.samples.push_back({times_ns[i], triple(kAngularRate), triple(kAcceleration)});
  }
  return track;
}

}  // namespace rvoxel::io
