# What `cmake --install` and CPack deliver beside the programs: the libraries with their CMake
# package, the manual and the configuration files.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/rvoxel)
foreach(part odometry pipeline)
  if(${part}_layers)
    install(TARGETS ${${part}_layers} EXPORT rvoxel_${part} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(EXPORT rvoxel_${part} NAMESPACE rvoxel:: DESTINATION ${package_folder})
  endif()
endforeach()
write_basic_package_version_file(rvoxelConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/rvoxelConfig.cmake ${PROJECT_BINARY_DIR}/rvoxelConfigVersion.cmake
        DESTINATION ${package_folder})
install(DIRECTORY include/rvoxel TYPE INCLUDE)

install(DIRECTORY docs TYPE DOC PATTERN build EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/rvoxel)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The rvoxel developers")
  set(CPACK_PACKAGE_DESCRIPTION
      "Runs LiDAR(-inertial) odometry on KITTI, ROS bags and Livox CSV, and reports\naccuracy, time and memory. Includes the C++ libraries.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # dpkg-shlibdeps finds what the programs load; these are what find_package(rvoxel) looks for.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev, libhwy-dev, libtbb-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
      "libbz2-dev, libceres-dev, libdeflate-dev, libfmt-dev, libgeographiclib-dev, liblz4-dev, libpcap-dev, libsqlite3-dev, libzstd-dev")
  include(CPack)
endif()
