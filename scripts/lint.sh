#!/usr/bin/env bash
# Usage: scripts/lint.sh [--quick | TARGET...]
#
# Checks the whole tree with clang-format, ruff, mypy, shellcheck and clang-tidy. --quick leaves out
# clang-tidy, which takes minutes. With CMake targets, such as rvoxel_pipeline or map_tests, it
# runs only clang-tidy and only on those.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"

status=0

# check PATTERN... -- COMMAND...: runs the command on the project's files that match.
check() {
  local patterns=()
  while [[ $1 != -- ]]; do
    patterns+=("$1")
    shift
  done
  shift
  step "$*"
  git ls-files -z --cached --others --exclude-standard "${patterns[@]}" | xargs -0 -r "$@" || status=1
}

# The files that a unity build compiles for the targets: mostly one each, which includes the rest.
translation_units() {
  local IFS='|'
  jq -r --arg targets "${*:-[^/]+}" '.[]
    | select(.command | test("CMakeFiles/(" + $targets + ")\\.dir/")) | .file
    | select(test("/Unity/unity_") or (contains("/build-lint/") | not))' build-lint/compile_commands.json
}

# tidy_with PROGRAM: checks the files on standard input. The counts that are dropped are of findings
# in system headers.
tidy_with() {
  xargs -d '\n' -r -n 1 -P "$(job_count)" "$1" -p build-lint --quiet \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument 2>&1 |
    sed -E '/^[0-9]+ warnings? generated/d'
}

tidy() {
  step clang-tidy "$@"
  configure build-lint -DCMAKE_BUILD_TYPE=Release -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON \
    "${with_python[@]}"
  # Unlike the default versions, 22 skips system headers, which makes it about twice as fast.
  local target newer
  newer=$(command -v clang-tidy-22 || echo clang-tidy)
  for target in "$@"; do
    [[ -n $(translation_units "$target") ]] || fail "there is no target $target"
  done
  # PCL includes Boost, whose older versions the newer clang-tidy cannot parse.
  translation_units "$@" | sed '\#/src/io/pcl/#!d' | tidy_with clang-tidy || status=1
  translation_units "$@" | sed '\#/src/io/pcl/#d' | tidy_with "$newer" || status=1
}

scripts/install.sh lint
if (($# == 0)) || [[ $1 == --quick ]]; then
  check '*.cpp' '*.hpp' -- clang-format --dry-run --Werror
  check '*.py' '*.pyi' -- .venv/bin/ruff format --check --quiet
  check '*.py' '*.pyi' -- .venv/bin/ruff check --quiet
  check '*.py' '*.pyi' ':!tests' -- .venv/bin/mypy
  check '*.sh' .ci/run -- shellcheck
fi
[[ ${1:-} == --quick ]] || tidy "$@"
exit "$status"
