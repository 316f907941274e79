rvoxel_add_tests(graph SOURCES factors_test.cpp graph_test.cpp USES rvoxel::graph)
