rvoxel_add_layer(comparison
  SOURCES comparison.cpp contrast.cpp distributions.cpp draws.cpp figure_tables.cpp page.cpp
          records.cpp table.cpp tabulate.cpp verdict_tables.cpp
  USES rvoxel::report
  PRIVATE fmt::fmt)
rvoxel_limit_optimisation(rvoxel_comparison -O1)
