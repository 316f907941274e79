rvoxel_add_layer(eval
  SOURCES alignment.cpp evaluation.cpp frames.cpp metrics.cpp pairing.cpp settings.cpp statistics.cpp
  USES rvoxel::core
  PRIVATE fmt::fmt)
