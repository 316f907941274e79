#!/usr/bin/env bash
# Usage: scripts/long_checks.sh [CHECK...]
#
# The checks that .ci/run has no time for: all of them, which takes hours, or those named.
#   sanitizers  every test suite under AddressSanitizer and UBSan
#   threads     whole runs under ThreadSanitizer
#   fuzz        each fuzz target for ten minutes; set RVOXEL_TEST_DATA for real seeds
#   compilers   Eigen 5 with the newest GCC and Clang of conda-forge; needs micromamba, mamba or conda
#   install     each way to install, with FetchContent and pip from this repository's HEAD
source "$(dirname "$0")/common.sh"
help_if_asked "$@"

check_sanitizers() { scripts/test_sanitized.sh; }

check_fuzz() { tests/fuzz/run.sh 600; }

build_as_usual() {
  configure build
  build build "$@"
}

check_install() {
  scripts/install.sh ci
  build_as_usual
  scripts/test_install.sh
}

# run_threaded RECORDING FLAG...
run_threaded() {
  echo "rvoxel_run $*"
  TSAN_OPTIONS=halt_on_error=1 build-threads/bin/rvoxel_run "$@" --threads 4 --quiet \
    --out "$work/run" --overwrite >/dev/null
}

check_threads() {
  scripts/install.sh sanitizers
  build_as_usual rvoxel_sim
  CXX=clang++ RVOXEL_WITH_PCL=OFF configure build-threads -DRVOXEL_SANITIZE_THREADS=ON \
    -DRVOXEL_OPTIMISE_NUMERICS=ON -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS=-fsanitize=thread \
    -DCMAKE_CXX_FLAGS_DEBUG="-O1 -gline-tables-only"
  build build-threads planted_race rvoxel_run
  [[ $(build-threads/tests/planted_race 2>&1) == *"data race"* ]] ||
    fail "ThreadSanitizer misses a planted race"

  local simulate=(build/bin/rvoxel_sim --quiet --seed 1)
  "${simulate[@]}" --scene campus --sensor avia --format bag --scans 50 --out "$work/walk" >/dev/null
  "${simulate[@]}" --scene town --sensor os16 --format kitti --scans 40 --moving-start \
    --out "$work/drive" >/dev/null
  run_threaded "$work/walk/data.bag" --refine --save-map "$work/walk.pcd" --clean-map
  run_threaded --dataset kitti --seq 00 --data "$work/drive" --save-map "$work/drive.rvmap"
  run_threaded --dataset kitti --seq 00 --data "$work/drive" --in-map "$work/drive.rvmap"
}

# Debian's Ceres and PCL are tied to Eigen 3.4, so the libraries come from conda-forge too.
check_compilers() {
  local conda compiler prefix=$PWD/build-newest/environment
  conda=$(command -v micromamba || command -v mamba || command -v conda) ||
    fail "this check needs micromamba, mamba or conda"
  sed 's/- cxx-compiler/- gxx\n  - clangxx/; s/- eigen.*/- eigen>=5/' environment.yml >"$work/newest.yml"
  [[ -d $prefix ]] || "$conda" env create --quiet --yes --file "$work/newest.yml" --prefix "$prefix"

  export CONDA_PREFIX=$prefix PATH=$prefix/bin:$PATH RVOXEL_WITH_PCL=OFF
  for compiler in g++ clang++; do
    "$compiler" --version | sed -n 1p
    # Optimising would take twice as long.
    CXX=$prefix/bin/$compiler configure "build-newest/$compiler" -DRVOXEL_WERROR=ON \
      -DCMAKE_BUILD_TYPE=None
    build "build-newest/$compiler"
    ctest --test-dir "build-newest/$compiler" --parallel "$(job_count)" --output-on-failure \
      --no-tests=error --label-regex '^(core|estimation|graph|imu|io|survey)$'
  done
}

checks=("$@")
(($# > 0)) || checks=(threads compilers install fuzz sanitizers)
for check in "${checks[@]}"; do
  declare -F "check_$check" >/dev/null || fail "there is no check \"$check\"; see --help"
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for check in "${checks[@]}"; do
  step "Checking: $check, from second $SECONDS"
  ("check_$check")
done
step "Passed in $SECONDS seconds"
