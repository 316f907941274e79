# shellcheck shell=bash
# Sourced by the other scripts. It moves to the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

step() { printf '\n== %s\n' "$*" >&2; }

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 2
}

# Prints the comment at the top of the calling script, if an argument asks for help.
help_if_asked() {
  if [[ " $* " == *" --help "* || " $* " == *" -h "* ]]; then
    sed -n '2,/^[^#]/s/^# \?//p' "scripts/${0##*/}"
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

# The CMake options that add the Python package, for the Python of .venv.
# shellcheck disable=SC2034
with_python=(-DRVOXEL_BUILD_PYTHON=ON "-DPython_EXECUTABLE=$PWD/.venv/bin/python")

# build FOLDER [TARGET...]
build() {
  local folder=$1
  shift
  cmake --build "$folder" --parallel "$(job_count)" --target "${@:-all}" >&2
}
