# Apart, so that what merely reads a configuration does not link the odometry.
rvoxel_add_layer(odometry_options SOURCES method.cpp settings.cpp USES rvoxel::core)

rvoxel_add_layer(odometry
  SOURCES engine.cpp keyframes.cpp odometry.cpp scaled_maps.cpp scan_fitter.cpp tracker.cpp
  USES rvoxel::core
  PRIVATE rvoxel::estimation rvoxel::map rvoxel::odometry_options rvoxel::preprocess)
