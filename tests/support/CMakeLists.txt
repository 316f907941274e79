# The headers in this folder serve every suite.
rvoxel_add_tests(support SOURCES output_file_test.cpp USES rvoxel::support)
