rvoxel_add_tests(places SOURCES registration_test.cpp USES rvoxel::places)
