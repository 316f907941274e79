rvoxel_add_layer(run
  SOURCES config.cpp config_layer.cpp dataset.cpp dataset_layout.cpp identity.cpp inspect.cpp json_file.cpp
          json_slips.cpp load_config.cpp machine.cpp map_files.cpp open_recording.cpp pipeline.cpp presets.cpp
          progress.cpp run.cpp run_folder.cpp score_files.cpp scoring.cpp setting_json.cpp settings_page.cpp
          similar_keys.cpp tracking_verdict.cpp
  USES rvoxel::cli rvoxel::eval rvoxel::io rvoxel::odometry rvoxel::report nlohmann_json::nlohmann_json
  PRIVATE TBB::tbb)
file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/*.json)
rvoxel_embed_files(rvoxel_run_layer rvoxel::run::preset_files FILES ${presets})

rvoxel_add_program(rvoxel_run USES rvoxel::run)
rvoxel_add_program(rvoxel_eval USES rvoxel::run)
