if(RVOXEL_BUILD_PYTHON)
  rvoxel_add_pytest(ThePythonPackage.AgreesWithThePrograms .)
endif()
