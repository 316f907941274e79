rvoxel_add_tests(odometry
  SOURCES findings_test.cpp method_test.cpp odometry_test.cpp scaled_maps_test.cpp scene_watch_test.cpp
          tracker_test.cpp
  USES rvoxel::odometry TBB::tbb)
