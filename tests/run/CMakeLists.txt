rvoxel_add_tests(run
  SOURCES dataset_test.cpp json_file_test.cpp load_config_test.cpp no_lost_work_test.cpp
          open_recording_test.cpp pipeline_test.cpp program_test.cpp progress_test.cpp
          tracking_verdict_test.cpp
  USES rvoxel::run)
add_dependencies(run_tests rvoxel_run)
