# What all four programs share, and then what one program has to itself.
rvoxel_add_layer(cli SOURCES interrupt.cpp program.cpp
                 USES rvoxel::support rvoxel::version CLI11::CLI11 fmt::fmt spdlog::spdlog)

rvoxel_add_layer(cli_run SOURCES run/inspection.cpp run/progress.cpp run/run_command.cpp
                 USES rvoxel::cli rvoxel::dataset rvoxel::pipeline)
rvoxel_add_program(rvoxel_run USES rvoxel::cli_run)

rvoxel_add_layer(cli_eval SOURCES eval/score_files.cpp USES rvoxel::cli rvoxel::dataset rvoxel::report)
rvoxel_add_program(rvoxel_eval USES rvoxel::cli_eval)
