#!/usr/bin/env bash
# Tries each way of installing rvoxel on a short simulated drive, in a temporary folder:
#   cmake --install with find_package, the .deb, and FetchContent from this repository's HEAD.
#
# Usage: scripts/test_install.sh [BUILD_FOLDER]     (a finished build; default: build)
#
# The .deb is only unpacked, so the system stays as it is.
given_build=${1:+$(realpath -m -- "$1")}
source "$(dirname "$0")/common.sh"
help_if_asked "$@"

root=$PWD
build=${given_build:-$root/build}
[[ -f $build/CPackConfig.cmake ]] || fail "$build is not a build folder; run scripts/test.sh first"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail_trial() {
  echo "FAILED: $1" >&2
  exit 1
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && fail_trial "$*"; }
}

# try_programs PREFIX
try_programs() {
  quietly "$1/bin/rvoxel_sim" --scene town --sensor hdl64 --format kitti --scans 10 --out "$1.data"
  quietly "$1/bin/rvoxel_run" --dataset kitti --seq 00 --data "$1.data" --out "$1.run"
  quietly "$1/bin/rvoxel_eval" "$1.run/trajectory.tum" --gt "$1.data/ground_truth.tum"
  quietly "$1/bin/rvoxel_sweep" --dataset kitti --seq 00 --data "$1.data" --out "$1.sweep"
}

# try_example FOLDER CMAKE_ARGUMENT...: its last position must be the program's, to 10 cm.
try_example() {
  quietly cmake -S "$root/docs/example" -B "$1" "${@:2}"
  quietly cmake --build "$1" --parallel "$(job_count)"
  paste <("$1/positions" prefix.data/sequences/00/velodyne/*.bin) prefix.run/trajectory.tum |
    awk 'END { exit !(NR == 10 && NF == 11 && ($1-$5)^2 + ($2-$6)^2 + ($3-$7)^2 < 0.01) }' ||
    fail_trial "the example in $1 disagrees with rvoxel_run"
}

echo "cmake --install, and find_package from a program built for this CPU"
quietly cmake --install "$build" --prefix "$work/prefix"
try_programs "$work/prefix"
try_example found -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_CXX_FLAGS=-march=native

echo ".deb"
quietly cpack --config "$build/CPackConfig.cmake" -B "$work/package"
quietly apt-get install --simulate "$work"/package/*.deb
quietly dpkg-deb --extract "$work"/package/*.deb "$work/deb"
try_programs "$work/deb/usr"

echo "FetchContent, without the programs' dependencies"
hidden=()
for package in CLI11 embree fmt GTest nlohmann_json PCL spdlog; do
  hidden+=("-DCMAKE_DISABLE_FIND_PACKAGE_$package=ON")
done
# With no build type, and so unoptimised, which compiles in about half the time.
try_example fetched -DRVOXEL_GIT_URL="file://$root" \
  -DRVOXEL_GIT_TAG="$(git -C "$root" rev-parse HEAD)" "${hidden[@]}"

echo "3 passed, 0 failed"
