rvoxel_add_pytest(RecordingsWrittenByOthers.GiveTheSameTrajectory test_recordings.py)
rvoxel_add_pytest(ThePapersDataSets.RunToFullTables test_paper_data_sets.py)

# Skipped until `scripts/install.sh decoders` has made its environment.
add_test(NAME Packets.AgreeWithIndependentDecoders
         COMMAND sh -c [[test -x "$0" || exit 77; exec "$0" "$@"]] ${PROJECT_SOURCE_DIR}/.venv/decoders/bin/python
                 -B -m pytest -q -p no:cacheprovider -p no:asyncio ${CMAKE_CURRENT_SOURCE_DIR}/test_packets.py)
set_tests_properties(Packets.AgreeWithIndependentDecoders PROPERTIES LABELS python SKIP_RETURN_CODE 77
                     ENVIRONMENT RVOXEL_BIN=${PROJECT_BINARY_DIR}/bin)
