rvoxel_add_layer(support SOURCES embedded.cpp output_file.cpp USES rvoxel::core PRIVATE fmt::fmt)
