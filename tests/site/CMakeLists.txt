rvoxel_add_tests(site SOURCES localise_test.cpp map_file_test.cpp site_run_test.cpp vertical_test.cpp
                 USES rvoxel::pipeline rvoxel::preprocess rvoxel::sim rvoxel::site TBB::tbb)
