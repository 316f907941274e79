rvoxel_add_tests(survey
  SOURCES cloud_files_test.cpp fix_files_test.cpp ../io/bag_writers.cpp ../io/ros_messages.cpp
  USES rvoxel::fixes rvoxel::survey)
target_compile_definitions(survey_tests PRIVATE RVOXEL_WITH_PCL=$<BOOL:${RVOXEL_WITH_PCL}>)
