rvoxel_add_layer(dataset SOURCES layout.cpp locate.cpp protocol.cpp reference.cpp scoring.cpp
                 USES rvoxel::config PRIVATE fmt::fmt)
