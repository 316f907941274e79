rvoxel_add_layer(gnss
  SOURCES factors.cpp fixes.cpp fusion.cpp noise.cpp overlay.cpp placing.cpp problem.cpp
          strain.cpp track.cpp weighing.cpp
  USES rvoxel::graph rvoxel::support
  PRIVATE fmt::fmt)
