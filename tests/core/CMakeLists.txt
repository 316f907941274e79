rvoxel_add_tests(core SOURCES cell_hash_test.cpp geometry_test.cpp USES rvoxel::core)
