rvoxel_add_layer(preprocess
  SOURCES deskew.cpp downsample.cpp kernels.cpp point_filter.cpp preprocessor.cpp scale.cpp
  USES rvoxel::core
  PRIVATE hwy::hwy)
# Highway compiles a kernel file once for each instruction set, by including it again.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
