rvoxel_add_tests(estimation
  SOURCES iterated_update_test.cpp motion_model_test.cpp
  USES rvoxel::estimation)
