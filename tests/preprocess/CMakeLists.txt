rvoxel_add_tests(preprocess
  SOURCES downsample_test.cpp point_filter_test.cpp preprocessor_test.cpp scale_test.cpp
  USES rvoxel::preprocess hwy::hwy)
