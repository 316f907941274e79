# Apart, so that what merely reads a configuration does not link the odometry.
rvoxel_add_layer(odometry_options SOURCES method.cpp settings.cpp USES rvoxel::core)

rvoxel_add_layer(odometry
  SOURCES engine.cpp keyframes.cpp motions.cpp odometry.cpp reduced_scan.cpp scaled_maps.cpp
          scan_fitter.cpp start_up.cpp tracker.cpp watch/carrier_watch.cpp watch/findings.cpp watch/imu_watch.cpp
          watch/point_time_watch.cpp watch/scene_watch.cpp
  USES rvoxel::core
  PRIVATE rvoxel::estimation rvoxel::map rvoxel::odometry_options rvoxel::preprocess)
