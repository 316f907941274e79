# run.sh configures, seeds and runs these.
option(RVOXEL_FUZZ "Build the libFuzzer targets (needs Clang and RVOXEL_SANITIZE)" OFF)
if(NOT RVOXEL_FUZZ)
  return()
endif()

rvoxel_add_test_program(fuzz_seeds USES rvoxel::io
                        SOURCES made_up_seeds.cpp real_seeds.cpp write_seeds.cpp ../io/bag_writers.cpp
                                ../io/packet_writers.cpp ../io/ros_messages.cpp)
target_compile_definitions(fuzz_seeds PRIVATE RVOXEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(fuzz_seeds PRIVATE -O0)

function(rvoxel_add_fuzz_target name)
  rvoxel_add_test_program(fuzz_${name} SOURCES fuzz_${name}.cpp ${ARGN})
  target_compile_options(fuzz_${name} PRIVATE -O0)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

rvoxel_add_fuzz_target(map USES rvoxel::site rvoxel::survey)
rvoxel_add_fuzz_target(message USES rvoxel::io)
rvoxel_add_fuzz_target(packets USES rvoxel::io)
rvoxel_add_fuzz_target(recording USES rvoxel::fixes)
# The sweep's readers are compiled again, which spares building the whole pipeline for them.
set(sweep_readers gate/baseline.cpp plan/experiment.cpp plan/fields.cpp)
list(TRANSFORM sweep_readers PREPEND ${PROJECT_SOURCE_DIR}/src/sweep/)
rvoxel_add_fuzz_target(text ${sweep_readers} USES rvoxel::config rvoxel::fixes fmt::fmt)

foreach(target fuzz_text rvoxel_config rvoxel_fixes rvoxel_io rvoxel_site rvoxel_survey)
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
