rvoxel_add_tests(map
  SOURCES matching_test.cpp plane_covariance_test.cpp plane_extraction_test.cpp
          point_matching_test.cpp voxel_map_test.cpp
  USES rvoxel::map hwy::hwy)
