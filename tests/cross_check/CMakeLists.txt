add_test(NAME RecordingsWrittenByOthers.GiveTheSameTrajectory
         COMMAND sh -c [[test -x "$0" || exit 77; exec "$0" "$@"]] ${PROJECT_SOURCE_DIR}/.venv/bin/python
                 -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(RecordingsWrittenByOthers.GiveTheSameTrajectory
                     PROPERTIES LABELS python SKIP_RETURN_CODE 77 COST 100
                                ENVIRONMENT RVOXEL_BIN=${PROJECT_BINARY_DIR}/bin)
