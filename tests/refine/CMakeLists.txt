rvoxel_add_tests(refine SOURCES adjustment_test.cpp consensus_test.cpp hindsight_test.cpp
                                inertial_test.cpp
                 USES rvoxel::refine)
