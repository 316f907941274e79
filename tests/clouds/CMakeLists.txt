rvoxel_add_tests(clouds SOURCES cells_test.cpp moving_points_test.cpp
                 USES rvoxel::clouds rvoxel::sim TBB::tbb)
