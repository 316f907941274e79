# Programs for the benchmarks. They are not installed.
foreach(tool export_frames long_drive)
  add_executable(${tool} ${tool}.cpp)
  set_target_properties(${tool} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_link_libraries(${tool} PRIVATE rvoxel::run)
  rvoxel_configure_target(${tool})
endforeach()
target_link_libraries(long_drive PRIVATE rvoxel::sim TBB::tbb)
