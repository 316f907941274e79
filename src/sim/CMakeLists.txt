# Embree's package accepts only its own major version, so none was asked for.
if(NOT embree_VERSION_MAJOR MATCHES "^[34]$")
  message(FATAL_ERROR "The simulator needs Embree 3 or 4, but ${embree_DIR} has ${embree_VERSION}")
endif()

rvoxel_add_layer(
  sim
  SOURCES imu.cpp lidar.cpp mesh.cpp ray_caster.cpp receiver.cpp recording.cpp sensor.cpp simulator.cpp
          scenes/campus.cpp scenes/corridor.cpp scenes/drive.cpp scenes/props.cpp scenes/route.cpp
          scenes/speed_profile.cpp scenes/terrain.cpp scenes/town.cpp scenes/walk.cpp
          writers/bag_file.cpp writers/bag_writer.cpp writers/kitti_writer.cpp
          writers/capture_file.cpp writers/livox_csv_writer.cpp writers/ouster_writer.cpp
          writers/velodyne_writer.cpp
  USES rvoxel::core
  PRIVATE rvoxel::io rvoxel::support embree fmt::fmt TBB::tbb)
target_compile_definitions(rvoxel_sim_layer PRIVATE RVOXEL_EMBREE_MAJOR=${embree_VERSION_MAJOR})

rvoxel_add_program(rvoxel_sim USES rvoxel::sim rvoxel::cli TBB::tbb)
