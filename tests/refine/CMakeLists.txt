rvoxel_add_tests(refine SOURCES adjustment_test.cpp gravity_test.cpp pose_graph_test.cpp
                                registration_test.cpp
                 USES rvoxel::refine)
