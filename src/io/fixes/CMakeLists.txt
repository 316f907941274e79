rvoxel_add_layer(fixes SOURCES fix_table.cpp read_fixes.cpp USES rvoxel::io PRIVATE fmt::fmt)
