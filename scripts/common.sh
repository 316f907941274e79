# shellcheck shell=bash
# Sourced by the other scripts. It moves to the project's root.
set -euo pipefail
this_script=$(realpath -- "$0")
cd "$(dirname "${BASH_SOURCE[0]}")/.."

step() { printf '\n== %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 2
}

# Prints the comment at the top of the calling script, if an argument asks for help.
help_if_asked() {
  if [[ " $* " == *" --help "* || " $* " == *" -h "* ]]; then
    sed -n '2,/^[^#]/s/^# \?//p' "$this_script"
    exit 0
  fi
}

# One job for each core, as far as there are 2 GB of memory for each.
job_count() {
  awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2e6); print (n < 1 ? 1 : n < cores ? n : cores) }' \
    /proc/meminfo
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local folder=$1 options=()
  shift
  if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then options=(-G Ninja); fi
  [[ -z ${RVOXEL_WITH_PCL:-} ]] || options+=("-DRVOXEL_WITH_PCL=$RVOXEL_WITH_PCL")
  cmake -S . -B "$folder" --log-level=WARNING "${options[@]}" "$@" >&2
}

# configure_sanitized [CMAKE_OPTION...]
# One build serves the sanitized tests and the fuzz targets. With assertions on, Eigen and the
# standard library check their indices too. Clang is faster at it than GCC, and a second opinion.
configure_sanitized() {
  scripts/install.sh sanitizers
  CXX=clang++ configure build-sanitize -DRVOXEL_SANITIZE=ON -DRVOXEL_FUZZ=ON -DCMAKE_BUILD_TYPE=Debug \
    -DCMAKE_CXX_FLAGS_DEBUG="-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS" "$@"
}

# The CMake options that add the Python package, for the Python of .venv.
# shellcheck disable=SC2034
with_python=(-DRVOXEL_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$PWD/.venv/bin/python")

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(job_count)" --target "${@:-all}" >&2
}
