rvoxel_add_layer(eval
  SOURCES alignment.cpp evaluation.cpp frames.cpp metrics.cpp options.cpp pairing.cpp statistics.cpp
  USES rvoxel::core
  PRIVATE fmt::fmt)
