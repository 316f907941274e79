rvoxel_add_layer(
  io
  SOURCES input_file.cpp
          settings.cpp
          cloud/map_writers.cpp
          kitti/calibration.cpp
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
  PRIVATE fmt::fmt)
