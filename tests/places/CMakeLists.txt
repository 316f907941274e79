rvoxel_add_tests(places SOURCES registration_test.cpp surfel_grid_test.cpp USES rvoxel::places hwy::hwy)
