rvoxel_add_pytest(RecordingsWrittenByOthers.GiveTheSameTrajectory test_recordings.py)
rvoxel_add_pytest(ThePapersDataSets.RunToFullTables test_paper_data_sets.py)

# Skipped until `scripts/install.sh decoders` has made its environment.
rvoxel_add_python_test(Packets.AgreeWithIndependentDecoders .venv/decoders -m pytest -q
                       -p no:cacheprovider -p no:asyncio ${CMAKE_CURRENT_SOURCE_DIR}/test_packets.py)
