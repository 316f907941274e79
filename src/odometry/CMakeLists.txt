rvoxel_add_layer(odometry
  SOURCES engine.cpp method.cpp odometry.cpp settings.cpp
  USES rvoxel::core
  PRIVATE rvoxel::estimation rvoxel::map rvoxel::preprocess)
