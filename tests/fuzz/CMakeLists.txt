# Built only on request; run.sh configures, seeds and runs them.
option(RVOXEL_FUZZ "Build the libFuzzer targets (needs Clang and RVOXEL_SANITIZE)" OFF)

function(rvoxel_add_fuzz_program name)
  add_executable(${name} EXCLUDE_FROM_ALL ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name} PRIVATE rvoxel::io)
  rvoxel_configure_target(${name})
endfunction()

rvoxel_add_fuzz_program(fuzz_seeds write_seeds.cpp ../io/bag_writers.cpp ../io/packet_writers.cpp
                        ../io/ros_messages.cpp)

if(RVOXEL_FUZZ)
  foreach(name fixes io site survey)
    target_compile_options(rvoxel_${name} PRIVATE -fsanitize=fuzzer-no-link,float-cast-overflow)
  endforeach()
  foreach(name recording message packets text map)
    rvoxel_add_fuzz_program(fuzz_${name} fuzz_${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
  target_link_libraries(fuzz_text PRIVATE rvoxel::fixes)
  target_link_libraries(fuzz_map PRIVATE rvoxel::site rvoxel::survey)
endif()
