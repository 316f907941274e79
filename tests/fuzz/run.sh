#!/usr/bin/env bash
# Usage: tests/fuzz/run.sh [SECONDS | --brief] [TARGET...]
#
# Fuzzes each target, or those named (map, message, packets, recording, text), for SECONDS (default
# 120) under AddressSanitizer and UBSan. With RVOXEL_TEST_DATA, pieces of the real data join the
# seeds. --brief tries only the made-up seeds and twenty damaged copies of each, which are the same
# on every machine.
#
# build-sanitize/fuzz/ keeps the corpus for the next call, and for each target a log that ends with
# its coverage. An input that fails is saved there too: mend the fault, and add
# the case to the reader's tests.
source "$(dirname "$0")/../../scripts/common.sh"
help_if_asked "$@"

length=${1:-120}
[[ $length =~ ^([1-9][0-9]*|--brief)$ ]] || fail "give a number of seconds or --brief, not \"$length\""
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(map message packets recording text)

# shellcheck disable=SC2119
configure_sanitized
build build-sanitize fuzz_seeds "${targets[@]/#/fuzz_}"

work=build-sanitize/fuzz
if [[ $length == --brief ]]; then
  corpus=$work/brief
  rm -rf "$corpus"
  build-sanitize/tests/fuzz_seeds "$corpus"
  options=(-runs=0)
else
  corpus=$work/corpus
  build-sanitize/tests/fuzz_seeds "$corpus" ${RVOXEL_TEST_DATA:+"$RVOXEL_TEST_DATA"}
  options=(-max_total_time="$length" -print_coverage=1)
fi

status=0
for target in "${targets[@]}"; do
  log=$work/$target.log
  # The entropic schedule would take half of the time here.
  if "build-sanitize/tests/fuzz_$target" "${options[@]}" -entropic=0 -timeout=60 -malloc_limit_mb=600 \
    -print_funcs=0 -artifact_prefix="$work/$target-" "$corpus/$target" &>"$log"; then
    echo "$target: $(grep -a '^#.*DONE' "$log")"
  else
    grep -av '^#' "$log" | tail -n 80
    echo "FAILED: $target; see $log"
    status=1
  fi
done
exit "$status"
