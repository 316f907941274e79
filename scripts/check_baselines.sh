#!/usr/bin/env bash
# Holds the built programs to results/baselines/: on simulated recordings always, and on the real
# clips when RVOXEL_TEST_DATA is set. Sweeps and JUnit files go to build/baselines/. The long real
# recordings there are held, over repeats, to the targets of scripts/long_recordings.py.
#
#   scripts/check_baselines.sh             exits 1 on a regression
#   scripts/check_baselines.sh --update    rewrites the baselines, after an intended change
#
# RVOXEL_BIN names another folder of programs than build/bin.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"
bin=${RVOXEL_BIN:-build/bin}
work=$(dirname "$bin")/baselines

# simulate NAME FLAGS...
simulate() {
  "$bin/rvoxel_sim" --quiet --seed 1 --out "$RVOXEL_SIMULATED/$1" "${@:2}" >/dev/null
}

# gate NAME [FLAGS OF check]
gate() {
  # A failed job is for the check to report; only bad usage ends the script here.
  "$bin/rvoxel_sweep" "configs/experiments/baseline_$1.json" --out "$work/$1" --quiet \
    >/dev/null || [[ $? == 1 ]] || exit 2
  "$bin/rvoxel_sweep" check "$work/$1" --baseline "results/baselines/$1.json" \
    --junit "$work/$1.xml" "${@:2}"
}

RVOXEL_SIMULATED=$(mktemp -d)
export RVOXEL_SIMULATED
trap 'rm -rf "$RVOXEL_SIMULATED"' EXIT
simulate town --scene town --sensor hdl64 --format kitti --scans 150 --moving-start
simulate campus --scene campus --sensor avia --format bag --scans 300
simulate corridor --scene corridor --sensor avia --format livox-csv --scans 150

status=0
gate simulated "$@" || status=$?
if [[ -n ${RVOXEL_TEST_DATA:-} ]]; then
  RVOXEL_DATA=$RVOXEL_TEST_DATA gate real_clips "$@" || status=$?
else
  echo "skipped the real clips: RVOXEL_TEST_DATA is not set"
fi
if [[ -n ${RVOXEL_TEST_DATA:-} && -d $RVOXEL_TEST_DATA/long ]]; then
  RVOXEL_BIN=$bin .venv/bin/python -B scripts/long_recordings.py "$RVOXEL_TEST_DATA/long" --replays ||
    status=$?
else
  echo "skipped the long recordings: RVOXEL_TEST_DATA holds none"
fi
exit "$status"
