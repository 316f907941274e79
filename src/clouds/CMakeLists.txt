rvoxel_add_layer(clouds
  SOURCES cell_set.cpp cloud_file.cpp moving_points.cpp range_image.cpp saved_scans.cpp
          scratch_file.cpp
  USES rvoxel::survey
  PRIVATE fmt::fmt TBB::tbb)
