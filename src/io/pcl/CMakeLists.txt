# find_package(PCL) also demands VTK, Qt, MPI and a C compiler, none of which these calls need.
file(GLOB pcl_folders /usr/include/pcl-* /usr/local/include/pcl-*)
find_path(PCL_INCLUDE_DIR pcl/io/pcd_io.h HINTS ${pcl_folders} DOC "The folder that holds pcl/")
if(NOT PCL_INCLUDE_DIR)
  message(FATAL_ERROR "PCL was not found. Install it (Debian: libpcl-dev), or build without "
                      "compressed PCD and binary PLY files, with -DRVOXEL_WITH_PCL=OFF.")
endif()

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
if(RVOXEL_INSTALL OR RVOXEL_BUILD_TOOLS)
  install(TARGETS rvoxel_pcl LIBRARY DESTINATION ${module_folder})
endif()
target_compile_definitions(
  rvoxel_io PRIVATE RVOXEL_PCL_MODULE="${module_from_programs}/$<TARGET_FILE_NAME:rvoxel_pcl>")
add_dependencies(rvoxel_io rvoxel_pcl)

# Other people's programs can lie anywhere, so they get the module's folder as a run path.
cmake_path(APPEND installed_folder $<INSTALL_PREFIX> ${module_folder})
target_link_options(rvoxel_io INTERFACE $<INSTALL_INTERFACE:LINKER:-rpath=${installed_folder}>)
if(NOT PROJECT_IS_TOP_LEVEL)
  target_link_options(rvoxel_io INTERFACE $<BUILD_INTERFACE:LINKER:-rpath=$<TARGET_FILE_DIR:rvoxel_pcl>>)
endif()
