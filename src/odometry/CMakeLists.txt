rvoxel_add_layer(odometry
  SOURCES engine.cpp method.cpp odometry.cpp scan_fitter.cpp settings.cpp
  USES rvoxel::core
  PRIVATE rvoxel::estimation rvoxel::map rvoxel::preprocess)
