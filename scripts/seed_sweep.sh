#!/usr/bin/env bash
# The paper's stability table: KITTI 00 and 01 under the seeds 42, 1, 2, 3 and 4.
#
#   scripts/seed_sweep.sh [FLAGS OF rvoxel_sweep]      such as: --data ROOT --seq 04 --out DIR
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
sweep=${RVOXEL_BIN:-$root/build/bin}/rvoxel_sweep
if [[ ! -x $sweep ]] && ! sweep=$(command -v rvoxel_sweep); then
  echo "error: rvoxel_sweep is not built; run scripts/quickstart.sh first" >&2
  exit 2
fi

out=(--out results/runs/seed_sweep)
for argument in "$@"; do
  [[ $argument == --out || $argument == --out=* ]] && out=()
done
exec "$sweep" "$root/configs/experiments/kitti_seeds.json" "${out[@]}" "$@"
