rvoxel_add_layer(map
  SOURCES fit_kernels.cpp match_kernels.cpp matching.cpp octree.cpp pick_kernels.cpp plane.cpp
          plane_covariance.cpp plane_extraction.cpp plane_set.cpp point_matching.cpp
          point_noise.cpp ransac.cpp validity_check.cpp voxel_map.cpp
  USES rvoxel::core TBB::tbb
  PRIVATE hwy::hwy)
# Highway compiles a kernel file once for each instruction set, by including it again.
set_source_files_properties(fit_kernels.cpp match_kernels.cpp pick_kernels.cpp
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
