rvoxel_add_layer(refine
  SOURCES batches.cpp closures.cpp consensus.cpp deskew.cpp hindsight.cpp inertial_factors.cpp
          journey.cpp path.cpp refine.cpp retrack.cpp
          adjustment/adjustment.cpp adjustment/knots.cpp adjustment/plane_costs.cpp
          adjustment/planes.cpp adjustment/windows.cpp
  USES rvoxel::core rvoxel::graph rvoxel::imu rvoxel::places
  PRIVATE TBB::tbb)
