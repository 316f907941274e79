rvoxel_add_layer(config
  SOURCES config_layer.cpp json_file.cpp json_slips.cpp load_config.cpp presets.cpp setting_json.cpp
          setting_line.cpp settings.cpp settings_page.cpp similar_keys.cpp
  USES rvoxel::eval rvoxel::io rvoxel::odometry_options
  PRIVATE fmt::fmt)
file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/*.json)
rvoxel_embed_files(rvoxel_config rvoxel::preset_files FILES ${presets})
