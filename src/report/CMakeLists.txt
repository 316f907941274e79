rvoxel_add_layer(report
  SOURCES accuracy.cpp html.cpp pair_files.cpp refinement.cpp
          run_figures.cpp run_page.cpp run_page_data.cpp run_record.cpp run_summary.cpp scans_csv.cpp
          top_view.cpp
  USES rvoxel::eval rvoxel::support
  PRIVATE rvoxel::io fmt::fmt)
rvoxel_embed_files(rvoxel_report rvoxel::report::web_files
                   FILES web/axes.js web/page.css web/page.html web/plot.js web/run.html web/run.js
                         web/closures.html web/comparison.js)
