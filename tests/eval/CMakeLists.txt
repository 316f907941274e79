rvoxel_add_tests(eval SOURCES metrics_test.cpp pairing_test.cpp trajectory_files_test.cpp
                 USES rvoxel::eval rvoxel::io)
