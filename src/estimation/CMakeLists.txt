rvoxel_add_layer(estimation
  SOURCES bend.cpp constant_velocity.cpp health.cpp imu_history.cpp inertial.cpp inertial_state.cpp
          iterated_update.cpp pose_search.cpp tracker.cpp
  USES rvoxel::core rvoxel::map)
