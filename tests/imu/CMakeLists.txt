rvoxel_add_tests(imu SOURCES imu_test.cpp USES rvoxel::imu)
