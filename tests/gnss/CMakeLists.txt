# Apart and optimised, since the linker would give the room any unoptimised copy of Eigen's code.
add_library(gnss_drive STATIC drive.cpp)
target_include_directories(gnss_drive PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(gnss_drive PUBLIC rvoxel::gnss)
rvoxel_configure_target(gnss_drive)
rvoxel_limit_optimisation(gnss_drive -O1)

rvoxel_add_tests(gnss SOURCES factors_test.cpp fusion_test.cpp refusal_test.cpp USES gnss_drive)
