rvoxel_add_layer(eval
  SOURCES alignment.cpp corrections.cpp coverage.cpp evaluation.cpp jumps.cpp metrics.cpp
          pairing.cpp scorer.cpp settings.cpp statistics.cpp surface_thickness.cpp
          diagnosis/advice.cpp diagnosis/diagnosis.cpp diagnosis/fits.cpp diagnosis/misfit.cpp
          diagnosis/search.cpp diagnosis/trial.cpp
  USES rvoxel::core
  PRIVATE fmt::fmt)
