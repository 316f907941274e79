rvoxel_add_layer(
  io
  SOURCES formats.cpp
          input_file.cpp
          inspect.cpp
          settings.cpp
          source.cpp
          bag/bag.cpp
          bag/bag_file.cpp
          bag/bare_cloud.cpp
          bag/byte_window.cpp
          bag/chunk_cache.cpp
          bag/chunk_spool.cpp
          bag/decompress.cpp
          bag/mcap.cpp
          bag/open_bag_file.cpp
          bag/record_file.cpp
          bag/record_walker.cpp
          bag/ros1_bag.cpp
          bag/sqlite_bag.cpp
          bag/temporary_name.cpp
          bag/wire_reader.cpp
          capture/capture_file.cpp
          capture/datagrams.cpp
          cloud/cloud_decoder.cpp
          cloud/packed_cloud.cpp
          cloud/planar_scan.cpp
          cloud/point_times.cpp
          csv/imu_csv.cpp
          csv/livox_csv.cpp
          csv/livox_rows.cpp
          csv/livox_scans.cpp
          csv/log_table.cpp
          folder/bin_layout.cpp
          folder/bin_recognition.cpp
          folder/cloud_file.cpp
          folder/cloud_header.cpp
          folder/file_scans.cpp
          folder/listing.cpp
          folder/name_times.cpp
          folder/pcd_header.cpp
          folder/ply_header.cpp
          folder/scan_file.cpp
          folder/scan_folder.cpp
          folder/scan_times.cpp
          folder/text_cloud.cpp
          kitti/calibration.cpp
          kitti/odometry_sequence.cpp
          kitti/oxts.cpp
          kitti/raw_drive.cpp
          packets/ouster.cpp
          packets/ouster_metadata.cpp
          packets/packet_kinds.cpp
          packets/packet_recording.cpp
          packets/packet_stream.cpp
          packets/sensor_file.cpp
          packets/velodyne.cpp
          packets/velodyne_calibration.cpp
          packets/velodyne_clock.cpp
          packets/velodyne_model.cpp
          pcl/loader.cpp
          ros/arrival_watch.cpp
          ros/bag_recording.cpp
          ros/bag_truth.cpp
          ros/messages.cpp
          ros/static_transforms.cpp
          ros/topic_choice.cpp
          ros/topic_frames.cpp
          ros/topic_stream.cpp
          stream/even_stamps.cpp
          stream/findings.cpp
          stream/frame_source.cpp
          stream/imu_feed.cpp
          stream/imu_health.cpp
          stream/imu_units.cpp
          stream/scan_joiner.cpp
          stream/stamp_order.cpp
          stream/steady_clock.cpp
          text/line_reader.cpp
          text/numbers.cpp
          text/row.cpp
          text/table_layout.cpp
          text/table_reader.cpp
          text/text_file.cpp
          text/words.cpp
          trajectory/columns.cpp
          trajectory/fix_quality.cpp
          trajectory/reader.cpp
          trajectory/rounding.cpp
          trajectory/writer.cpp
  USES rvoxel::core rvoxel::support
  PRIVATE fmt::fmt BZip2::BZip2 ${sqlite_target} TBB::tbb ${CMAKE_DL_LIBS} nlohmann_json::nlohmann_json
          $<BUILD_INTERFACE:${DEFLATE_LIBRARY}> $<BUILD_INTERFACE:${LZ4_LIBRARY}>
          $<BUILD_INTERFACE:${PCAP_LIBRARY}> $<BUILD_INTERFACE:${ZSTD_LIBRARY}>)
target_include_directories(rvoxel_io SYSTEM PRIVATE ${DEFLATE_INCLUDE_DIR} ${LZ4_INCLUDE_DIR}
                           ${PCAP_INCLUDE_DIR} ${ZSTD_INCLUDE_DIR})
add_subdirectory(fixes)
add_subdirectory(survey)
if(RVOXEL_WITH_PCL)
  add_subdirectory(pcl)
else()
  target_compile_definitions(rvoxel_io PRIVATE RVOXEL_PCL_MODULE="")
endif()

# GCC raises this falsely where it inlines the move of a struct with an empty std::optional.
target_compile_options(rvoxel_io PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
