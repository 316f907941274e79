rvoxel_add_layer(places SOURCES floor_plan.cpp footprint.cpp free_space.cpp local_map.cpp registration.cpp USES rvoxel::core)
