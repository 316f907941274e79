rvoxel_add_tests(eval
  SOURCES diagnosis_test.cpp metrics_test.cpp pairing_test.cpp program_test.cpp
          surface_thickness_test.cpp trajectory_files_test.cpp
  USES rvoxel::eval rvoxel::io fmt::fmt)
add_dependencies(eval_tests rvoxel_eval)

add_test(NAME EvalProgram.AgreesWithEvo
         COMMAND sh -c [[test -x "$0" || exit 77; exec "$0" "$@"]] ${PROJECT_SOURCE_DIR}/.venv/bin/python
                 -B ${CMAKE_CURRENT_SOURCE_DIR}/evo_cross_check.py $<TARGET_FILE:rvoxel_eval>)
set_tests_properties(EvalProgram.AgreesWithEvo PROPERTIES LABELS "eval;python" SKIP_RETURN_CODE 77)
