#pragma once

#include <cmath>
#include <random>
#include <rvoxel/core/scan.hpp>
#include <string>

#include "support/files.hpp"

namespace rvoxel::test {

inline constexpr float kRoomStepM = 0.05F;

/// The six faces of a room, from a LiDAR that has moved `number` steps along x.
inline Scan room_scan(int number) {
  std::mt19937 random(number);
  std::uniform_real_distribution<float> across(-1, 1);
  std::normal_distribution<float> noise_m(0, 0.005F);
  Scan scan{.time_ns = number * TimeNs{100'000'000}, .points = {}, .point_times_s = {}};
  for (int i = 0; i < 6000; ++i) {
    float unit[3] = {across(random), across(random), across(random)};
    unit[i % 3] = i % 2 == 0 ? 1 : -1;
    scan.points.push_back(
        {7.3F * unit[0] - kRoomStepM * static_cast<float>(number) + noise_m(random),
         5.2F * unit[1] + noise_m(random), 2.2F * unit[2] + noise_m(random), 0});
  }
  return scan;
}

/// Writes `folder/room/N.bin` and the ground truth `folder/truth.tum`. Returns the scans' folder.
inline std::string write_room(const TempDir& folder, int scans) {
  std::string truth;
  for (int i = 0; i < scans; ++i) {
    const std::vector<Point> points = room_scan(i).points;
    folder.write("room/" + std::to_string(i) + ".bin",
                 {reinterpret_cast<const char*>(points.data()), points.size() * sizeof(Point)});
    truth += std::to_string(0.1 * i) + " " + std::to_string(kRoomStepM * static_cast<float>(i)) +
             " 0 0 0 0 0 1\n";
  }
  folder.write("truth.tum", truth);
  return (folder / "room").string();
}

}  // namespace rvoxel::test
