rvoxel_add_layer(pipeline
  SOURCES checked_input.cpp dense_trajectory.cpp fixes.cpp held_scans.cpp
          identity.cpp input.cpp machine.cpp map_files.cpp page_recorder.cpp
          refiner.cpp run.cpp run_folder.cpp run_log.cpp run_result.cpp scan_loop.cpp
          scan_sample.cpp thickness_recorder.cpp tracking_verdict.cpp
          site_work.cpp
  USES rvoxel::config rvoxel::odometry
  PRIVATE rvoxel::calibration rvoxel::clouds rvoxel::fixes rvoxel::gnss rvoxel::imu
          rvoxel::dataset rvoxel::preprocess rvoxel::refine rvoxel::report rvoxel::version
          rvoxel::site rvoxel::survey
          fmt::fmt TBB::tbb)
