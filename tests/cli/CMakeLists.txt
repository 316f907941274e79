rvoxel_add_tests(cli SOURCES no_lost_work_test.cpp progress_test.cpp run_program_test.cpp stored_run_test.cpp
                 USES rvoxel::cli_run)
add_dependencies(cli_tests rvoxel_eval rvoxel_run)
