rvoxel_add_layer(places
  SOURCES floor_plan.cpp footprint.cpp free_space.cpp local_map.cpp registration.cpp surfel_kernels.cpp
  USES rvoxel::core
  PRIVATE hwy::hwy)
# Highway compiles a kernel file once for each instruction set, by including it again.
set_source_files_properties(surfel_kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
