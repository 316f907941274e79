rvoxel_add_tests(config SOURCES json_file_test.cpp load_config_test.cpp USES rvoxel::config)
