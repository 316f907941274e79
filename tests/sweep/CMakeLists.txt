rvoxel_add_tests(sweep
  SOURCES check_test.cpp contrast_test.cpp fairness_test.cpp files_test.cpp gate_test.cpp repeats_test.cpp
          stopped_sweep_test.cpp stored_sweep_test.cpp sweep_test.cpp tables_test.cpp
  USES rvoxel::sweep)
add_dependencies(sweep_tests rvoxel_eval rvoxel_sim rvoxel_sweep)

rvoxel_add_pytest(SweepProgram.GivesSciPysIntervals test_intervals.py)
