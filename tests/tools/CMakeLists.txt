rvoxel_add_tool(export_frames USES rvoxel::cli rvoxel::dataset rvoxel::pipeline)
rvoxel_add_tool(long_drive USES rvoxel::cli rvoxel::pipeline rvoxel::sim TBB::tbb)

find_package(benchmark QUIET)
if(benchmark_FOUND)
  rvoxel_add_tool(kernel_benchmarks USES rvoxel::map rvoxel::preprocess benchmark::benchmark_main)
endif()
