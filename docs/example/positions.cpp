// Prints the LiDAR's position at each of the KITTI-style .bin scans named on the command line.

#include <fstream>
#include <iostream>
#include <rvoxel/odometry/odometry.hpp>

int main(int argc, char** argv) {
  rvoxel::OdometryOptions options;
  options.preprocess.min_range_m = 1;
  rvoxel::Odometry odometry(options);

  for (int i = 1; i < argc; ++i) {
    std::ifstream file(argv[i], std::ios::binary);
    if (!file) {
      std::cerr << "cannot open " << argv[i] << '\n';
      return 2;
    }
    rvoxel::Scan scan;
    scan.time_ns = i * rvoxel::TimeNs{100'000'000};  // 10 Hz
    for (rvoxel::Point p; file.read(reinterpret_cast<char*>(&p), sizeof p);) {
      scan.points.push_back(p);
    }

    const rvoxel::ScanResult result = odometry.process(scan);
    if (result.tracking == rvoxel::Tracking::kLost) std::cerr << "lost at " << argv[i] << '\n';
    std::cout << result.T_world_lidar.translation().transpose() << '\n';
  }
}
