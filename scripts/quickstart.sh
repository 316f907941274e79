#!/usr/bin/env bash
# Usage: scripts/quickstart.sh
#
# Installs what is missing, builds, simulates a drive of 20 seconds and runs the odometry on it.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"
(($# == 0)) || fail "this script takes no arguments"

data=data/quickstart
run=results/runs/quickstart

scripts/install.sh build
step "Building (some minutes, the first time)"
configure build
build build rvoxel_run rvoxel_sim rvoxel_eval rvoxel_sweep

step "Simulating a drive"
build/bin/rvoxel_sim --scene town --sensor hdl64 --format kitti --scans 200 --out "$data" >/dev/null

step "Running the odometry"
build/bin/rvoxel_run --dataset kitti --seq 00 --data "$data" --out "$run" --overwrite

cat <<END

These figures are of SIMULATED data ($data, 400 MB), which is kinder than real data.
The report is $PWD/$run/report.html

For real KITTI, with sequences/ and poses/ in the folder ROOT (see docs/datasets.md):
  build/bin/rvoxel_run --dataset kitti --seq 00 --data ROOT
END
