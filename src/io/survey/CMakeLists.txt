rvoxel_add_layer(survey
  SOURCES cloud_writer.cpp las_reader.cpp las_writer.cpp plane_mesh.cpp survey_cloud.cpp
  USES rvoxel::io
  PRIVATE fmt::fmt)
