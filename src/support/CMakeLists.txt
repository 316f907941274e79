rvoxel_add_layer(support SOURCES earth.cpp embedded.cpp failure.cpp file_lock.cpp json_text.cpp
                                 output_file.cpp shell.cpp
                 USES rvoxel::core nlohmann_json::nlohmann_json
                 PRIVATE fmt::fmt $<BUILD_INTERFACE:${GEOGRAPHICLIB_LIBRARY}>)
target_include_directories(rvoxel_support SYSTEM PRIVATE ${GEOGRAPHICLIB_INCLUDE_DIR})

# Apart, so that a new commit relinks only the programs that state their version.
set(version_source ${CMAKE_CURRENT_BINARY_DIR}/version.cpp)
add_custom_target(
  rvoxel_commit BYPRODUCTS ${version_source} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=${version_source} -P ${PROJECT_SOURCE_DIR}/cmake/Commit.cmake)
set_source_files_properties(${version_source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
rvoxel_add_layer(version SOURCES ${version_source})
add_dependencies(rvoxel_version rvoxel_commit)
