rvoxel_add_layer(imu SOURCES history.cpp preintegration.cpp state.cpp track.cpp USES rvoxel::core)
