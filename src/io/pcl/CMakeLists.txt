# find_package(PCL) also demands VTK, Qt, MPI and a C compiler, none of which these calls need.
file(GLOB pcl_folders /usr/include/pcl-* /usr/local/include/pcl-*)
find_path(PCL_INCLUDE_DIR pcl/io/pcd_io.h HINTS ${pcl_folders} REQUIRED
          DOC "The folder that holds pcl/ (Debian: libpcl-dev)")

add_library(rvoxel_pcl MODULE module.cpp)
rvoxel_configure_target(rvoxel_pcl)
target_include_directories(rvoxel_pcl PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_include_directories(rvoxel_pcl SYSTEM PRIVATE ${PCL_INCLUDE_DIR})
target_link_libraries(rvoxel_pcl PRIVATE Eigen3::Eigen)
foreach(library pcl_io pcl_io_ply pcl_common)
  find_library(${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(rvoxel_pcl PRIVATE ${${library}_LIBRARY})
endforeach()

# The module lies at the same place relative to the programs, built or installed.
set(module_folder ${CMAKE_INSTALL_LIBDIR}/rvoxel)
file(RELATIVE_PATH module_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/rvoxel)
set_target_properties(rvoxel_pcl PROPERTIES LIBRARY_OUTPUT_DIRECTORY
                                            ${PROJECT_BINARY_DIR}/bin/${module_from_programs})
install(TARGETS rvoxel_pcl LIBRARY DESTINATION ${module_folder})
target_compile_definitions(
  rvoxel_io PRIVATE RVOXEL_PCL_MODULE="${module_from_programs}/$<TARGET_FILE_NAME:rvoxel_pcl>")
add_dependencies(rvoxel_io rvoxel_pcl)
