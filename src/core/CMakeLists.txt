rvoxel_add_layer(core
  SOURCES grid_placing.cpp packed_cloud.cpp point_sums.cpp pose_belief.cpp setting.cpp simd.cpp so3.cpp
  USES Eigen3::Eigen
  PRIVATE hwy::hwy)
target_include_directories(rvoxel_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(rvoxel_core PUBLIC cxx_std_20)
# The public structs hold Eigen matrices, whose alignment would otherwise follow each user's -march.
target_compile_definitions(rvoxel_core PUBLIC EIGEN_MAX_ALIGN_BYTES=16)
