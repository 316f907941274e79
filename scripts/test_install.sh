#!/usr/bin/env bash
# Tries each way of installing rvoxel on short simulated recordings, in a temporary folder:
#   cmake --install with find_package, the .deb, and FetchContent and pip from this repository's HEAD.
#
# Usage: scripts/test_install.sh [--quick] [BUILD_FOLDER]     (a finished build; default: build)
#
# The .deb is only unpacked, so the system stays as it is. With --quick, the projects that use
# FetchContent are configured but not compiled and pip is left out, which saves many minutes.
quick=false
[[ ${1:-} != --quick ]] || { quick=true && shift; }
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

# build_examples FOLDER CMAKE_ARGUMENT...
build_examples() {
  quietly cmake -S "$root/docs/example" -B "$1" "${@:2}"
  quietly cmake --build "$1" --parallel "$(job_count)"
}

# fetch CMAKE_ARGUMENT...: builds the examples in the folder `fetched`, or only configures them.
fetch() {
  if [[ $quick == true ]]; then
    quietly cmake -S "$root/docs/example" -B fetched "$@"
  else
    build_examples fetched "$@"
  fi
}

# try_positions FOLDER: the first example's last position must be the program's, to 10 cm.
try_positions() {
  paste <("$1/positions" prefix.data/sequences/00/velodyne/*.bin) prefix.run/trajectory.tum |
    awk 'END { exit !(NR == 10 && NF == 11 && ($1-$5)^2 + ($2-$6)^2 + ($3-$7)^2 < 0.01) }' ||
    fail_trial "$1/positions disagrees with rvoxel_run"
}

# try_accuracy FOLDER: the second example's ATE must be the program's, to 1 mm.
try_accuracy() {
  quietly "$1/accuracy" walk/data.bag
  awk -F '[:,]' -v ate="$(tail -n 1 log)" \
    '/"ate_rmse_m"/ { ok = ate > 0 && (ate - $2)^2 < 1e-6 } END { exit !ok }' walk.run/summary.json ||
    fail_trial "$1/accuracy disagrees with rvoxel_run"
}

# Writes a short walk as a bag, and its map as three binary PLY scans of a sensor that stands still.
write_walk() {
  quietly prefix/bin/rvoxel_sim --scene campus --sensor avia --format bag --scans 10 --still-scans 2 \
    --out walk
  quietly prefix/bin/rvoxel_run walk/data.bag --out walk.run --save-map ply/0.ply --map-spacing 0.2
  cp ply/0.ply ply/1.ply
  cp ply/0.ply ply/2.ply
  printf '%s 0 0 0 0 0 0 1\n' 0 0.1 0.2 >ply.tum
}

# try_ply COMMAND...: it must read those scans, or in a build without PCL name the build that does.
try_ply() {
  if [[ $with_pcl == true ]]; then
    quietly "$@"
  elif "$@" &>log || ! grep -q RVOXEL_WITH_PCL=ON log; then
    fail_trial "$1 does not say that binary PLY needs PCL"
  fi
}

echo "cmake --install, and find_package from a program built for this CPU"
quietly cmake --install "$build" --prefix "$work/prefix"
try_programs "$work/prefix"
! grep -r '#include "' prefix/include || fail_trial "a public header includes an internal one"
with_pcl=false
[[ -z $(find prefix -name 'librvoxel_pcl.*') ]] || with_pcl=true
write_walk
mv prefix moved # An installation must work from any place.
build_examples found -DCMAKE_PREFIX_PATH="$work/moved" -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_CXX_FLAGS=-march=native
try_positions found
try_accuracy found
try_ply found/accuracy ply ply.tum

echo ".deb"
quietly cpack --config "$build/CPackConfig.cmake" -B "$work/package"
quietly apt-get install --simulate "$work"/package/*.deb
quietly dpkg-deb --extract "$work"/package/*.deb "$work/deb"
try_programs "$work/deb/usr"
try_ply deb/usr/bin/rvoxel_run ply --inspect

echo "FetchContent of the odometry, without the other parts' dependencies"
hidden=()
for package in CLI11 embree fmt GTest nlohmann_json spdlog; do
  hidden+=("-DCMAKE_DISABLE_FIND_PACKAGE_$package=ON")
done
# With no build type, and so unoptimised, which compiles in about half the time.
fetch -DRVOXEL_GIT_URL="file://$root" -DRVOXEL_BUILD_PIPELINE=OFF \
  -DRVOXEL_GIT_TAG="$(git -C "$root" rev-parse HEAD)" "${hidden[@]}"
[[ $quick == true ]] || try_positions fetched

echo "FetchContent of the pipeline, without PCL"
# In the same folder, so that the odometry is not compiled again.
fetch -DRVOXEL_BUILD_PIPELINE=ON -DRVOXEL_WITH_PCL=OFF \
  -DCMAKE_DISABLE_FIND_PACKAGE_{fmt,nlohmann_json}=OFF
if [[ $quick == false ]]; then
  try_accuracy fetched
  with_pcl=false try_ply fetched/accuracy ply ply.tum

  echo "pip, from a git URL into a new virtual environment"
  quietly python3 -m venv venv
  CMAKE_BUILD_PARALLEL_LEVEL=$(job_count) quietly venv/bin/pip install \
    "git+file://$root@$(git -C "$root" rev-parse HEAD)"
  try_programs "$work/venv"
  quietly venv/bin/python -c 'import rvoxel; rvoxel.run("walk/data.bag")'
  echo "5 passed, 0 failed"
else
  echo "2 passed, 0 failed; the 2 that use FetchContent were only configured"
fi
