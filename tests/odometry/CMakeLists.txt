rvoxel_add_tests(odometry
  SOURCES odometry_test.cpp scaled_maps_test.cpp tracker_test.cpp
  USES rvoxel::odometry TBB::tbb)
