rvoxel_add_layer(graph
  SOURCES factor.cpp factors.cpp graph.cpp imu_factor.cpp marginals.cpp solve.cpp
  USES rvoxel::core rvoxel::imu
  PRIVATE Ceres::ceres)
