# scripts/long_checks.sh configures this, with -fsanitize=thread among the compiler's flags.
option(RVOXEL_SANITIZE_THREADS "Show ThreadSanitizer how oneTBB hands tasks over" OFF)
if(NOT RVOXEL_SANITIZE_THREADS)
  return()
endif()

add_library(tbb_handover OBJECT tbb_handover.cpp)
target_link_libraries(tbb_handover PUBLIC TBB::tbb)
rvoxel_configure_target(tbb_handover)
file(STRINGS tbb_handover.cpp wrapped REGEX "\"__wrap_")
list(TRANSFORM wrapped REPLACE ".*__wrap_([A-Za-z0-9_]+).*" "LINKER:--wrap=\\1")
list(FILTER wrapped INCLUDE REGEX "^LINKER")
target_link_options(tbb_handover INTERFACE ${wrapped})

rvoxel_add_test_program(planted_race SOURCES planted_race.cpp USES tbb_handover)
target_link_libraries(rvoxel_run PRIVATE tbb_handover)
