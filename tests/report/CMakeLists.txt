rvoxel_add_tests(report
  SOURCES level_test.cpp run_page_test.cpp run_summary_test.cpp scenery_test.cpp
  USES rvoxel::report)
rvoxel_add_pytest(TheRunsPage.WorksInABrowser test_page.py)
