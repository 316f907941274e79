rvoxel_add_layer(refine
  SOURCES batches.cpp closures.cpp consensus.cpp deskew.cpp hindsight.cpp inertial_factors.cpp
          journey.cpp keeping.cpp localise.cpp map_probe.cpp path.cpp pose_graph.cpp refine.cpp
          retrack.cpp site_map.cpp solution.cpp stretches.cpp vertical.cpp
          adjustment/adjustment.cpp adjustment/knots.cpp adjustment/plane_costs.cpp
          adjustment/planes.cpp adjustment/regions.cpp
  USES rvoxel::core rvoxel::graph rvoxel::imu rvoxel::places
  PRIVATE TBB::tbb)
