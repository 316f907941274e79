rvoxel_add_layer(
  io
  SOURCES formats.cpp
          input_file.cpp
          inspect.cpp
          settings.cpp
          source.cpp
          cloud/cloud_decoder.cpp
          cloud/map_writers.cpp
          cloud/packed_cloud.cpp
          cloud/point_times.cpp
          folder/file_scans.cpp
          folder/listing.cpp
          folder/pcd_header.cpp
          folder/scan_file.cpp
          folder/scan_folder.cpp
          folder/scan_times.cpp
          kitti/calibration.cpp
          kitti/odometry_sequence.cpp
          kitti/oxts.cpp
          kitti/raw_drive.cpp
          stream/findings.cpp
          stream/frame_source.cpp
          stream/imu_feed.cpp
          stream/stamp_order.cpp
          text/line_reader.cpp
          text/numbers.cpp
          text/row.cpp
          text/table_layout.cpp
          text/table_reader.cpp
          text/text_file.cpp
          text/words.cpp
          trajectory/columns.cpp
          trajectory/reader.cpp
          trajectory/writer.cpp
  USES rvoxel::core rvoxel::support
  PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
add_subdirectory(pcl)
