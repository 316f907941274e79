#!/usr/bin/env bash
# Usage: scripts/test_sanitized.sh [SUITE...]
#
# Builds the unit tests with Clang's AddressSanitizer and UndefinedBehaviorSanitizer, and runs them:
# all of them, which takes a quarter of an hour on two cores, or the suites named, such as io or map.
source "$(dirname "$0")/common.sh"
help_if_asked "$@"

if (($# > 0)); then configure_sanitized; else configure_sanitized -DRVOXEL_OPTIMISE_NUMERICS=ON; fi
suites=("$@")
(($# > 0)) || mapfile -t suites < <(ninja -C build-sanitize -t targets all |
  sed -n '/^cmake_/d; /^end_to_end/d; s/^\([a-z_]*\)_tests: phony$/\1/p')
build build-sanitize "${suites[@]/%/_tests}"

# The long cases that are left out repeat on more data what shorter ones do.
IFS='|'
ctest --test-dir build-sanitize --parallel "$(job_count)" --output-on-failure --no-tests=error \
  --label-regex "^(${suites[*]})\$" --exclude-regex '^PublishedTrajectories|OfALongRun'
