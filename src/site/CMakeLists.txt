rvoxel_add_layer(site
  SOURCES cloud_map.cpp map_file.cpp point_code.cpp
  USES rvoxel::refine
  PRIVATE rvoxel::io fmt::fmt $<BUILD_INTERFACE:${DEFLATE_LIBRARY}>)
target_include_directories(rvoxel_site SYSTEM PRIVATE ${DEFLATE_INCLUDE_DIR})
rvoxel_limit_optimisation(rvoxel_site -O2)
