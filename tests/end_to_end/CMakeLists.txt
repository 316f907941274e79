rvoxel_add_tests(end_to_end SOURCES hard_cases_test.cpp inertial_test.cpp real_clips_test.cpp programs_test.cpp
                                   faulty_recordings_test.cpp refinement_test.cpp
                 USES rvoxel::pipeline rvoxel::preprocess rvoxel::refine rvoxel::sim TBB::tbb)
add_dependencies(end_to_end_tests rvoxel_run rvoxel_sim)
