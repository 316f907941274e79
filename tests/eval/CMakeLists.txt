rvoxel_add_tests(eval
  SOURCES diagnosis_test.cpp metrics_test.cpp pairing_test.cpp program_test.cpp
          surface_thickness_test.cpp trajectory_files_test.cpp
  USES rvoxel::eval rvoxel::io fmt::fmt)
add_dependencies(eval_tests rvoxel_eval)

rvoxel_add_python_test(EvalProgram.AgreesWithEvo .venv ${CMAKE_CURRENT_SOURCE_DIR}/evo_cross_check.py
                       $<TARGET_FILE:rvoxel_eval>)
set_property(TEST EvalProgram.AgreesWithEvo APPEND PROPERTY LABELS eval)
