rvoxel_add_tool(export_frames USES rvoxel::run)
rvoxel_add_tool(long_drive USES rvoxel::run rvoxel::sim TBB::tbb)

find_package(benchmark QUIET)
if(benchmark_FOUND)
  rvoxel_add_tool(kernel_benchmarks USES rvoxel::map rvoxel::preprocess benchmark::benchmark_main)
endif()
