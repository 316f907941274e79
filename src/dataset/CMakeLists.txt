rvoxel_add_layer(dataset SOURCES layout.cpp locate.cpp reference.cpp USES rvoxel::config PRIVATE fmt::fmt)
