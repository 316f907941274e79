rvoxel_add_layer(sweep
  SOURCES baseline.cpp digest.cpp experiment.cpp fields.cpp foreign_method.cpp foreign_run.cpp
          gate.cpp job_runner.cpp overlays.cpp plan.cpp planner.cpp process.cpp published.cpp
          request.cpp results.cpp scheduler.cpp sweep.cpp
  USES rvoxel::run rvoxel::report rvoxel::cli
  PRIVATE nlohmann_json::nlohmann_json)
# Every sweep digests two whole programs, which takes seconds in an unoptimised build.
set_source_files_properties(digest.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_UNITY_BUILD_INCLUSION ON)
rvoxel_embed_files(rvoxel_sweep_layer rvoxel::sweep::published_files
                   FILES ${PROJECT_SOURCE_DIR}/results/published.json)

rvoxel_add_program(rvoxel_sweep USES rvoxel::sweep)
add_dependencies(rvoxel_sweep rvoxel_run)
