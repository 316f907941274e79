rvoxel_add_layer(support SOURCES embedded.cpp file_lock.cpp output_file.cpp shell.cpp
                 USES rvoxel::core PRIVATE fmt::fmt)
