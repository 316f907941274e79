# Only the sweep uses this part of the report room, so the installed libraries go without it.
add_subdirectory(../report/comparison comparison)

rvoxel_add_layer(sweep
  SOURCES agreement.cpp overlays.cpp published.cpp sweep.cpp
          exec/job_runner.cpp exec/process.cpp exec/results.cpp exec/scheduler.cpp
          external/external_method.cpp external/external_run.cpp external/scan_matching.cpp
          external/timeline.cpp
          gate/baseline.cpp gate/demand.cpp gate/gate.cpp gate/repeats.cpp gate/verdict.cpp
          plan/digest.cpp plan/experiment.cpp plan/fields.cpp plan/names.cpp plan/plan.cpp
          plan/planner.cpp plan/request.cpp
  USES rvoxel::cli rvoxel::comparison rvoxel::dataset rvoxel::pipeline)
# Every sweep digests two whole programs, which takes seconds in an unoptimised build.
set_source_files_properties(plan/digest.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_UNITY_BUILD_INCLUSION ON)
rvoxel_embed_files(rvoxel_sweep_layer rvoxel::sweep::published_files
                   FILES ${PROJECT_SOURCE_DIR}/results/published.json)

rvoxel_add_program(rvoxel_sweep USES rvoxel::sweep)
add_dependencies(rvoxel_sweep rvoxel_run)
