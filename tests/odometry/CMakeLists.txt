rvoxel_add_tests(odometry SOURCES odometry_test.cpp USES rvoxel::odometry TBB::tbb)
