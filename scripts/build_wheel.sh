#!/usr/bin/env bash
# Usage: scripts/build_wheel.sh
#
# Builds dist/rvoxel-*.whl, which holds the Python package, the four programs and every library that
# they need. It installs on any Linux with glibc 2.35 and Python 3.10, or later ones.
# Build it on Debian 12: a newer system ties the wheel to a newer glibc, and is refused.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"
(($# == 0)) || fail "this script takes no arguments"

export RVOXEL_WITH_PCL=OFF PATH=$PWD/.venv/bin:$PATH
scripts/install.sh wheel
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

step "Building (some minutes)"
CMAKE_BUILD_PARALLEL_LEVEL=$(job_count) python -m pip wheel --quiet --disable-pip-version-check \
  --no-deps --wheel-dir "$work" .

step "Adding the libraries"
auditwheel repair --plat "manylinux_2_35_$(uname -m)" --wheel-dir dist "$work"/rvoxel-*.whl ||
  fail "this system's libraries need a newer glibc than 2.35; build the wheel on Debian 12"
du -h dist/rvoxel-*.whl
