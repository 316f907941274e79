rvoxel_add_tests(pipeline
  SOURCES checked_input_test.cpp input_test.cpp refined_run_test.cpp run_test.cpp
          saved_files_test.cpp scan_loop_test.cpp tracking_verdict_test.cpp
  USES rvoxel::pipeline)
