rvoxel_add_tests(dataset SOURCES locate_test.cpp protocol_test.cpp USES rvoxel::dataset)
