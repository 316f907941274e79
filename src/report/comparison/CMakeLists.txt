rvoxel_add_layer(comparison
  SOURCES comparison.cpp page.cpp records.cpp table.cpp tabulate.cpp
  USES rvoxel::report
  PRIVATE fmt::fmt)
rvoxel_limit_optimisation(rvoxel_comparison -O1)
