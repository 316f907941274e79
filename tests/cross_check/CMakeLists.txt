function(rvoxel_add_pytest name file)
  add_test(NAME ${name}
           COMMAND sh -c [[test -x "$0" || exit 77; exec "$0" "$@"]] ${PROJECT_SOURCE_DIR}/.venv/bin/python
                   -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set_tests_properties(${name} PROPERTIES LABELS python SKIP_RETURN_CODE 77 COST 100
                                          ENVIRONMENT RVOXEL_BIN=${PROJECT_BINARY_DIR}/bin)
endfunction()

rvoxel_add_pytest(RecordingsWrittenByOthers.GiveTheSameTrajectory test_recordings.py)
rvoxel_add_pytest(ThePapersDataSets.RunToFullTables test_paper_data_sets.py)
