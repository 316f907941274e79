rvoxel_add_tests(calibration SOURCES examination_test.cpp probe_test.cpp scan_unit_test.cpp verdict_test.cpp
                 USES rvoxel::calibration)
