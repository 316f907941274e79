rvoxel_add_tests(report
  SOURCES run_page_test.cpp run_summary_test.cpp top_view_test.cpp
  USES rvoxel::report)
