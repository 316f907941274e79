rvoxel_add_layer(estimation
  SOURCES bend.cpp constant_velocity.cpp fit.cpp inertial.cpp iterated_update.cpp
          motion_prior.cpp pose_search.cpp
  USES rvoxel::core rvoxel::imu rvoxel::map)
