rvoxel_add_tests(sim SOURCES imu_test.cpp lidar_test.cpp motion_test.cpp recording_test.cpp
                 USES rvoxel::sim TBB::tbb)
