rvoxel_add_layer(report
  SOURCES accuracy.cpp georeference.cpp html.cpp pair_files.cpp refinement.cpp
          run_figures.cpp run_record.cpp run_summary.cpp scans_csv.cpp
          run_page/array_writer.cpp run_page/closure_scans.cpp run_page/data.cpp run_page/level.cpp
          run_page/overview.cpp run_page/page.cpp run_page/ranked_scans.cpp
          run_page/scan_points.cpp run_page/scenery.cpp
  USES rvoxel::eval rvoxel::support
  PRIVATE rvoxel::io fmt::fmt)
rvoxel_embed_files(rvoxel_report rvoxel::report::web_files
                   FILES web/axes.js web/page.css web/page.html web/plot.js web/run.html web/run.css
                         web/closures.html web/fixes.html web/comparison.js)
# These run in this order, as one script.
set(run_scripts geometry arrays data selection colours points surfaces close_up wording diagnosis
                camera gestures shaders painter overlay scene legend map_view flat_view panel
                warnings plots main)
list(TRANSFORM run_scripts REPLACE ".+" "web/run/\\0.js")
rvoxel_embed_files(rvoxel_report rvoxel::report::run_scripts FILES ${run_scripts})
