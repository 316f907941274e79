rvoxel_add_tests(
  io
  SOURCES bag_test.cpp
          bag_writers.cpp
          bin_layout_test.cpp
          even_stamps_test.cpp
          folder_test.cpp
          frames_test.cpp
          imu_health_test.cpp
          imu_units_test.cpp
          input_file_test.cpp
          kitti_test.cpp
          livox_csv_test.cpp
          packet_writers.cpp
          packets_test.cpp
          point_time_test.cpp
          real_files_test.cpp
          ros_messages.cpp
          scan_joiner_test.cpp
          text_test.cpp
          topic_test.cpp
  USES rvoxel::io)
target_compile_definitions(io_tests PRIVATE RVOXEL_WITH_PCL=$<BOOL:${RVOXEL_WITH_PCL}>)
