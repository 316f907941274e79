#!/usr/bin/env bash
# Usage: scripts/test.sh [-DNAME=VALUE...] [CTEST_OPTION...]
#
# Installs what is missing, builds, and runs the tests: all of them, or with "-L map" one suite.
# Tests on real data are skipped unless RVOXEL_TEST_DATA names its folder. The last lines say
# how many tests were skipped, and why.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"

cmake_options=()
while [[ ${1:-} == -D*=* ]]; do
  cmake_options+=("$1")
  shift
done

scripts/install.sh test
step "Building"
configure build -DRVOXEL_BUILD_TESTS=ON "${with_python[@]}" "${cmake_options[@]}"
build build

step "Testing"
results=$PWD/build/test_results.xml
rm -f "$results"
status=0
PYTEST_ADDOPTS="-rfEs ${PYTEST_ADDOPTS:-}" ctest --test-dir build --parallel "$(job_count)" \
  --output-on-failure --no-tests=error --output-junit "$results" --test-output-size-passed 65536 \
  "$@" || status=$?
[[ ! -f $results ]] || .venv/bin/python -B scripts/skipped_tests.py "$results"
exit "$status"
