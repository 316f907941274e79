execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind 3.1 CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "nanobind 3.1 was not found. Run: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

# NOMINSIZE, because the loop that copies a scan is on the hot path.
nanobind_add_module(rvoxel_python BACKEND_MODULE nanobind_backend NOMINSIZE NB_SUPPRESS_WARNINGS
                    native/convert.cpp native/engine.cpp native/evaluate.cpp native/module.cpp
                    native/reader.cpp native/run.cpp)
target_link_libraries(rvoxel_python PRIVATE rvoxel::dataset rvoxel::pipeline rvoxel::report
                                            rvoxel::version TBB::tbb)
rvoxel_configure_target(rvoxel_python)
rvoxel_limit_optimisation(rvoxel_python -O2)
# Other packages in the process have their own Eigen and fmt, which must not meet ours.
target_link_options(rvoxel_python PRIVATE LINKER:--exclude-libs,ALL)

# With this folder on PYTHONPATH, the package works from the build, as the tests use it.
set(site ${CMAKE_CURRENT_BINARY_DIR}/site)
set_target_properties(rvoxel_python PROPERTIES OUTPUT_NAME _native LIBRARY_OUTPUT_DIRECTORY ${site}/rvoxel)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} rvoxel/*.py*)
file(MAKE_DIRECTORY ${site}/rvoxel)
foreach(module ${modules})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${site}/${module} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS rvoxel_python DESTINATION rvoxel COMPONENT python)
  install(TARGETS rvoxel_eval rvoxel_run rvoxel_sim rvoxel_sweep DESTINATION _rvoxel_programs
          COMPONENT python)
  if(RVOXEL_WITH_PCL)
    install(TARGETS rvoxel_pcl DESTINATION rvoxel COMPONENT python)
    install(TARGETS rvoxel_pcl DESTINATION _rvoxel_programs COMPONENT python)
  endif()
endif()
