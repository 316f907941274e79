rvoxel_add_layer(calibration
  SOURCES calibrate.cpp comparison.cpp estimate.cpp examination.cpp fit.cpp
          probe.cpp scan_unit.cpp verdict.cpp
  USES rvoxel::imu rvoxel::io rvoxel::odometry
  PRIVATE rvoxel::graph fmt::fmt TBB::tbb)
# Without any optimisation, as the other outer rooms have under sanitizers, its tests would be slow.
if(NOT RVOXEL_SANITIZE)
  rvoxel_limit_optimisation(rvoxel_calibration -O2)
endif()
