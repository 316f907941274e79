rvoxel_add_layer(report SOURCES html.cpp USES rvoxel::support PRIVATE fmt::fmt)
rvoxel_embed_files(rvoxel_report rvoxel::report::web_files
                   FILES web/axes.js web/page.css web/page.html web/plot.js)
