rvoxel_add_layer(estimation
  SOURCES bend.cpp constant_velocity.cpp fit.cpp imu_history.cpp inertial.cpp inertial_state.cpp
          iterated_update.cpp motion_prior.cpp pose_search.cpp
  USES rvoxel::core rvoxel::map)
