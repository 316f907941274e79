rvoxel_add_layer(refine
  SOURCES adjustment.cpp batches.cpp block_system.cpp closures.cpp footprint.cpp gravity.cpp
          hindsight.cpp kept_scan.cpp knots.cpp local_map.cpp path.cpp plane_costs.cpp planes.cpp
          point_sums.cpp pose_graph.cpp refine.cpp registration.cpp windows.cpp
  USES rvoxel::core rvoxel::preprocess
  PRIVATE TBB::tbb)
