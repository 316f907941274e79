rvoxel_add_layer(estimation
  SOURCES constant_velocity.cpp inertial.cpp iterated_update.cpp motion_prior.cpp pose_search.cpp
          recent_scans.cpp
  USES rvoxel::core rvoxel::imu rvoxel::map rvoxel::places)
