set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(
  rvoxel_commit BYPRODUCTS ${version_source} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/cmake/Commit.cmake)
set_source_files_properties(${version_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

rvoxel_add_layer(cli SOURCES interrupt.cpp program.cpp ${version_source}
                 USES rvoxel::support CLI11::CLI11 fmt::fmt spdlog::spdlog)
add_dependencies(rvoxel_cli rvoxel_commit)
